"""A real server and a real Chromium, both on this machine."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect

PATIENCE_MS = int(os.environ.get("PATIENCE_MS", 120_000))  # a first solve compiles the solver
expect.set_options(timeout=PATIENCE_MS)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return answer


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, **options):
    """A process that is ended, with its children, on the way out."""
    process = subprocess.Popen([str(part) for part in command], **options)
    try:
        yield process
    finally:
        family = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
        process.kill()
        process.wait()
        for child in family:
            if child.is_running():
                child.kill()


@contextmanager
def dashboard(folder, *flags, port=None, command=(sys.executable, "-m", "atfm_core")):
    """Yields the process of `atfm dashboard`, run from `folder`, with its `url`."""
    port = port or free_port()
    environment = os.environ | {"ATFM_WORKSPACE": str(folder / "workspace")}
    arguments = [*command, "dashboard", "--no-browser", "--port", port, *flags]
    with running(arguments, cwd=folder, env=environment) as process:
        wait_until(lambda: is_listening(port))
        process.url = f"http://127.0.0.1:{port}"
        yield process


def launch(playwright, *more_flags):
    installed = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    # No name or address leads anywhere but to this machine.
    flags = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    return playwright.chromium.launch(executable_path=installed, args=[*flags, "--no-proxy-server", *more_flags])


class Visitor:
    """One person's browser. It notes any request that would leave the machine."""

    def __init__(self, browser, width=1366, height=768, theme="light"):
        """`browser` may be a context, whose cache is then shared. Each page is a session of its own."""
        is_context = hasattr(browser, "pages")
        self.context = browser if is_context else browser.new_context()
        self.outside_requests, self.script_errors = [], []
        self.page = self.context.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=theme, reduced_motion="reduce")
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("request", self._note)
        self.page.on("pageerror", lambda error: self.script_errors.append(str(error)))
        self.sidebar, self.main = self.page.get_by_test_id("stSidebar"), self.page.get_by_test_id("stMain")

    def _note(self, request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            self.outside_requests.append(request.url)

    def visit(self, url):
        self.page.goto(url)
        self.wait_for_plan()

    def settle(self):
        self.page.wait_for_timeout(300)  # for the click to reach the server
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        assert not self.page.get_by_test_id("stException").all_inner_texts()

    def wait_for_plan(self, words="confidence"):
        """`words` are from the line that names a finished plan."""
        expect(self.page.locator(".st-key-plan-line").filter(has_text=words)).to_be_visible()
        self.settle()

    def cost(self):
        self.press("Details")
        cost = int(self.metric("Cost").inner_text().replace(",", ""))
        self.page.keyboard.press("Escape")
        return cost

    def go_to(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).filter(visible=True).first.click()
        self.settle()

    def tab(self, title):
        self.page.get_by_role("tab", name=title).click()
        self.settle()

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=re.compile(rf"^(\w+ icon )?{re.escape(name)}$")).click()
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.evaluate("box => box.scrollIntoView({block: 'center'})")
        self.page.wait_for_timeout(200)  # scrolling closes a list
        box.click()
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def fill(self, label, text):
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input"))
        field.fill(text)
        field.press("Enter")
        self.settle()

    def slide(self, label, steps):
        slider = self.page.get_by_role("slider", name=label)
        for _ in range(abs(steps)):
            slider.press("ArrowRight" if steps > 0 else "ArrowLeft")
        self.settle()

    def metric(self, label):
        return self.page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue").first

    def upload(self, path, position=0):
        self.page.locator("input[type=file]").nth(position).set_input_files(path)
        self.settle()

    def download(self, name, within=None):
        self.settle()  # each run of the page replaces the files behind its buttons
        with self.page.expect_download() as started:
            (within or self.page).get_by_role("button", name=name).first.click()
        return started.value.path()

    def pick(self, name):
        self.page.get_by_role("radio", name=name, exact=True).click()
        self.settle()

    def search(self, label, text):
        """Choose from a list that is too long to scroll."""
        self.page.get_by_role("combobox", name=label).first.fill(text)
        self.page.get_by_role("option", name=text).first.click()
        self.settle()

    def set_hour(self, label, hour):
        self.page.get_by_role("spinbutton", name=f"hour, {label}").press_sequentially(f"{hour:02}")
        self.page.evaluate("document.activeElement.blur()")
        self.settle()
