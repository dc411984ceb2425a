import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import Visitor, dashboard, launch

# A test's pages live too briefly to repay optimised scripts. In one process they share the parsed ones.
FOR_BRIEF_VISITS = ["--process-per-site", "--js-flags=--no-turbofan --no-maglev --no-enable-lazy-source-positions"]


@pytest.fixture(scope="package")
def browser(server):
    with sync_playwright() as playwright:
        context = launch(playwright, *FOR_BRIEF_VISITS).new_context()
        context.new_page().goto(f"{server.url}/_stcore/health")  # keeps the process between tests
        yield context


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("server")) as process:
        yield process


@pytest.fixture
def new_visitor(browser):
    visitors = []

    def arrive():
        visitors.append(Visitor(browser))
        return visitors[-1]

    yield arrive
    for visitor in visitors:
        visitor.page.close()
        assert visitor.outside_requests == []
        assert visitor.script_errors == []


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
