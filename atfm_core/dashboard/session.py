"""One visitor's state: the scenario being worked on, the solve under way and the plan on show."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from atfm_core.analysis.briefing import Briefing
from atfm_core.analysis.result import Result
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.errors import InputError
from atfm_core.io.scenario_files import load
from atfm_core.jobs import solve_job
from atfm_core.paths import SAMPLES
from atfm_core.scenario.scenario import Scenario
from atfm_core.workers import Job

FIRST_SAMPLE = "asean"


@cache
def sample(name: str) -> Scenario:
    return load(SAMPLES[name])


@dataclass(eq=False)
class Session:
    is_open: Callable[[], bool]  # whether the visitor's tab still is
    source: str = FIRST_SAMPLE
    base: Scenario = field(default_factory=lambda: sample(FIRST_SAMPLE))
    settings: dict[str, Any] = field(default_factory=dict)  # those that differ from the base's
    method: str = "optimal"
    zone: str = "UTC"
    edition: int = 0  # part of widgets' keys: raising it makes them take their values afresh
    job: Job | None = None
    briefing: Briefing | None = None
    provisional: bool = False  # the plan on show is a preview of the solve under way
    message: str = ""

    def scenario(self) -> Scenario:
        """What Solve would solve. Raises InputError if the settings do not fit together."""
        return self.base.with_settings(**self.settings)

    def setting(self, name: str) -> Any:
        return self.settings.get(name, getattr(self.base.settings, name))

    def set(self, name: str, value: Any) -> None:
        self.settings[name] = value
        if value == getattr(self.base.settings, name):
            del self.settings[name]

    def open(self, source: str, base: Scenario) -> None:
        self.source, self.base, self.settings, self.briefing = source, base, {}, None
        self.edition += 1
        self.solve()

    @property
    def is_stale(self) -> bool:
        """Whether the sidebar has moved on since the plan on show was solved."""
        try:
            return not self.briefing or (self.briefing.result.scenario, self.briefing.result.method) != (
                self.scenario(),
                self.method,
            )
        except InputError:
            return True

    def solve(self) -> None:
        """Start a solve, in place of any other. Asking again for the one under way changes nothing."""
        try:
            scenario = self.scenario()
        except InputError as error:
            self.message = str(error)
            return
        if self.job:
            if self.job.arguments[:2] == (scenario, self.method) and not self.job.stopping:
                return
            self.job.stop()
        start = self.briefing.result if self.briefing and self.briefing.result.method == self.method else None
        self.message = ""
        self.job = POOL.submit(Job(solve_job, (scenario, self.method, start), self.is_open))

    def show(self, result: Result) -> None:
        """Put a finished plan on show, and set the sidebar to what it was solved with."""
        if self.job:
            self.job.stop()
        if result.scenario.fingerprint(settings=[]) != self.base.with_settings(
            **result.scenario.settings.model_dump()
        ).fingerprint(settings=[]):
            self.base = result.scenario
        self.job, self.method, self.message = None, result.method, ""
        for name, value in result.scenario.settings:
            self.set(name, value)
        self.edition += 1
        self._present(result)

    def _present(self, result: Result) -> None:
        self.briefing, self.provisional = Briefing(result), False
        threading.Thread(target=self.briefing.prepare, daemon=True).start()

    def collect(self) -> bool:
        """Take in what the solve has delivered. Returns whether there is anything new to show."""
        if not (job := self.job):
            return False
        if job.done.is_set():
            if result := job.value or job.news.get("preview"):
                self._present(result)
            self.job, self.provisional = None, False
            if job.error:
                kept = " The best plan that it had found is shown." if result else ""
                self.message = f"{job.error}{kept}"
            return True
        if self.briefing is None and "preview" in job.news:
            self.briefing, self.provisional = Briefing(job.news["preview"]), True
            return True
        return False


def tab_watcher() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not Runtime.exists():
        return lambda: True
    runtime, session_id = Runtime.instance(), context.session_id
    return lambda: runtime.is_active_session(session_id)


def current() -> Session:
    return st.session_state["session"]
