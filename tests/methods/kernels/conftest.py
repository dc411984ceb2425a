import pytest

from tests.support.small_masters import CASES, SmallProblem


@pytest.fixture(scope="session", params=CASES, ids=str)
def small(request):
    return SmallProblem(*request.param)


@pytest.fixture(scope="session")
def master(small):
    return small.master()
