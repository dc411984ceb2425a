import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import Visitor, dashboard, launch


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright).new_context()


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
