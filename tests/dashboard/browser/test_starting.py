"""Both ways of starting, with the first request to a fresh server being a link to a page."""

import os
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from atfm_core.common.paths import ROOT
from tests.support.browser import dashboard, free_port, is_listening, running, wait_until

pytestmark = pytest.mark.browser


@contextmanager
def streamlit_run(folder):
    port = free_port()
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.port", port, "--server.headless", "true"]
    with running(command, cwd=ROOT, env=os.environ | {"ATFM_WORKSPACE": str(folder / "workspace")}) as process:
        wait_until(lambda: is_listening(port))
        process.url = f"http://127.0.0.1:{port}"
        yield process


@pytest.mark.parametrize("start", [dashboard, streamlit_run])
def test_a_fresh_server_answers_a_link_to_a_page_with_the_whole_dashboard(start, visitor, tmp_path):
    with start(tmp_path) as server:
        visitor.visit(f"{server.url}/capacity?sample=grid&method=fcfs")
        expect(visitor.page.get_by_role("tab", name="Risk in replay")).to_be_visible()
        expect(visitor.sidebar.get_by_role("slider", name="Sectors")).to_be_visible()
        expect(visitor.page.get_by_test_id("stSidebarNav")).to_have_count(0)
        assert visitor.page.url == f"{server.url}/capacity?sample=grid&method=fcfs"
        visitor.go_to("Schedule")
        expect(visitor.page.get_by_role("tab", name="Slots")).to_be_visible()
