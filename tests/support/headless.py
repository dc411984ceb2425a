"""The whole dashboard, with its real solvers, but with Streamlit's test runner in place of a browser."""

from urllib.parse import parse_qsl

from streamlit.testing.v1 import AppTest

from atfm_core.dashboard.navigation import script_of
from tests.support.browser import wait_until

# Not app.py itself: before each run, the test runner looks for a pages/ beside the script, and then skips the script.
_APP = "from atfm_core.dashboard import shell; shell.run()"
_TEXTS = ("caption", "markdown", "subheader", "info", "success", "warning", "error")


class User:
    """One person's session. `downloads` is shared: the fixture fills it with the buttons of the latest run."""

    def __init__(self, downloads, page, query):
        self.app, self.downloads, self.tabs = AppTest.from_string(_APP, default_timeout=120), downloads, {}
        self.held = {}
        self.app.query_params = dict(parse_qsl(query)) if isinstance(query, str) else dict(query)
        self.go_to(page)

    @property
    def session(self):
        return self.app.session_state["session"]

    def run(self):
        self.downloads.clear()
        for key, title in (self.tabs | self.held).items():  # the runner does not remember what is open
            self.app.session_state[key] = title
        self.app.run()
        assert [error.value for error in self.app.exception] == []

    def go_to(self, page, tab=None):
        self.tabs = {f"{page}-tab": tab} if tab else {}
        self.app.switch_page(str(script_of(page)))
        self.run()

    def wait_for_plan(self):
        """Returns the words of the page."""
        if job := self.session.job:
            wait_until(job.done.is_set)
            self.run()
        if self.session.awaited:
            self.session.briefing.preparing.join()
            self.run()
        return self.words()

    def stop_solving(self):
        if self.session.job:
            self.session.job.stop()
        self.wait_for_plan()

    def words(self, part="main"):
        texts = [element.value for kind in _TEXTS for element in getattr(getattr(self.app, part), kind)]
        return "\n".join(texts).replace("\\", "").replace("\u2060", "")

    def find(self, kind, label):
        return next(widget for widget in getattr(self.app, kind) if widget.label.startswith(label))

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        self.run()

    def set(self, kind, label, value):
        self.find(kind, label).set_value(value)
        self.run()

    def choose(self, label, option):
        box = next(box for box in self.app.selectbox if box.label == label)
        box.select_index(box.options.index(option))
        self.run()

    def open_settings(self, group):
        self.held = {"more-settings": True, "settings-group": group}
        self.run()

    def upload(self, path):
        self.app.file_uploader[0].upload(path.name, path.read_bytes())
        self.run()

    def metric(self, label):
        return self.find("metric", label).value

    def download(self, label, to):
        """`label` is that of the button, or the start of its key."""
        make = next(make for name, key, make in self.downloads if name == label or key.startswith(label))
        to.write_bytes(make())
        return to
