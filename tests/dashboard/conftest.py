import pytest
import streamlit as st

from tests.support.headless import User


@pytest.fixture
def arrive(tmp_path, monkeypatch):
    """`arrive(page, query)` starts a session without a browser. All of a test's sessions share one workspace."""
    users, downloads, download_button = [], [], st.download_button

    def noted(label, make, *arguments, **options):
        downloads.append((label, options.get("key", ""), make))
        return download_button(label, make, *arguments, **options)

    def new_user(page="overview", query=""):
        users.append(User(downloads, page, query))
        return users[-1]

    monkeypatch.setenv("ATFM_WORKSPACE", str(tmp_path / "workspace"))
    monkeypatch.setattr(st, "download_button", noted)
    yield new_user
    for user in users:
        user.session.tab_is_open.clear()
        user.session.finish_saving()
