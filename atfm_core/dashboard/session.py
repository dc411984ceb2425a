"""One visitor's state: the solve under way and the plan on show, for the scenario that is open."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from cachetools import LRUCache

from atfm_core.common.errors import InputError, message_of
from atfm_core.common.messages import joined
from atfm_core.common.paths import SAMPLES
from atfm_core.dashboard.controls import Controls
from atfm_core.dashboard.jobs import solve_job
from atfm_core.dashboard.open_scenario import UNSAVED, OpenScenario
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.methods import is_own_plan
from atfm_core.operations.revisions import Revision
from atfm_core.parallel.workers import Job
from atfm_core.planning.result import Result
from atfm_core.planning.summary import SHORT_OF_THE_GAP
from atfm_core.reporting.briefing import Briefing
from atfm_core.scenario.earlier_versions import COUNTED_BY_SLOT
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.draft import Draft, what_ifs_of
from atfm_core.studies.workspace import Run, run_id

_OPENED_AS_A_COPY = "This plan is of another state of the day, so it is opened as a copy. The record is unchanged."
_FOR_A_FIRST_PLAN_SECONDS = 0.5  # waiting this long can save drawing the page twice
QUICK_FLIGHTS = 5000  # up to which a solve takes seconds
_LEAST_SECONDS_ON_SHOW, _FLIGHTS_DRAWN_A_SECOND = 1.5, 1000  # a preview's. Drawing one takes time from the solve.


@dataclass(eq=False)
class Session(OpenScenario):
    tab_is_open: threading.Event = field(default_factory=threading.Event)
    method: str = "optimal"
    zone: str = "UTC"
    controls: Controls = field(default_factory=Controls)
    job: Job | None = None
    briefing: Briefing | None = None
    provisional: bool = False  # the plan on show is a preview of the solve under way
    awaited: set[str] = field(default_factory=set)  # the parts of the briefing that the page was drawn without
    history: list[str] = field(default_factory=list)  # the ids of the runs that were on show, the latest last
    _was_told_of_counting: bool = False
    _solving: tuple[Draft, str] | None = None
    _finished: tuple[Briefing, ...] = ()  # the last two plans of this scenario that were on show, previews apart
    _on_show: tuple[str, Briefing | None] = ("", None)  # the last finished plan to be put on show, and its id
    _next_preview: float = 0.0
    _briefings: LRUCache = field(default_factory=lambda: LRUCache(4))
    _saving: threading.Thread | None = None

    def __post_init__(self) -> None:
        self.tab_is_open.set()

    def is_open(self) -> bool:
        """Whether the visitor is still there. Once they have left, their jobs stop."""
        return self.tab_is_open.is_set()

    def set(self, settings: Mapping[str, Any]) -> None:
        self.draft = self.draft.afresh.with_settings(settings)
        if self.draft.setting("counting") == "minute":
            self.notes = tuple(note for note in self.notes if note != COUNTED_BY_SLOT)

    @property
    def is_quick(self) -> bool:
        """Whether a solve takes seconds, so that a change of the settings need not wait for the Solve button."""
        return len(self.draft.base.flights) <= QUICK_FLIGHTS and self.method != "link-flow"

    def answer(self) -> None:
        """After a change of the settings or the method."""
        if self.is_quick and not self.fault:
            self.message = ""
            self.recall_or_solve()
            self._wait_briefly_for_a_plan()

    def choose_method(self, method: str) -> None:
        self.draft, self.method = self.draft.afresh, method
        self.answer()

    @property
    def plan_before(self) -> Briefing | None:
        """The finished plan that the one on show has replaced."""
        return next((plan for plan in reversed(self._finished) if plan is not self.briefing), None)

    def has(self, part: str) -> bool:
        """Whether a page may use that part of the briefing now. If it is on its way, the page is drawn again then."""
        if not self.briefing or self.briefing.has(part):
            return self.briefing is not None
        if self.job:  # it would take processor time from the solve
            return False
        if self.briefing.is_preparing(part):
            self.awaited.add(part)
        return part not in self.awaited

    def tell_how_to_count_by_minute(self, scenario: Scenario) -> None:
        """Once in a visit, on opening work that version 1 saved."""
        if COUNTED_BY_SLOT in scenario.notes and not self._was_told_of_counting:
            self._was_told_of_counting = True
            self.notes = tuple(dict.fromkeys([*self.notes, COUNTED_BY_SLOT]))

    def open(self, source: str) -> None:
        """Switch to a sample or a saved scenario. If that fails, nothing changes."""
        self.edition += 1
        with self.reporting():
            self.take_up(source)
            self.briefing, self.notes, self.message, self._finished = None, (), "", ()
            self.tell_how_to_count_by_minute(self.draft.base)
            self.recall_or_solve()

    def adopt(self, draft: Draft) -> None:
        """Save a new scenario and switch to it. If it cannot be saved, it is still solved."""
        self.draft, self.briefing, self.notes = draft, None, ()
        self._finished = ()
        self.edition += 1
        self.solve()
        self.source, self.version = UNSAVED, None
        with self.reporting():
            self.save_as(draft, draft.setting("title"))
        self._solving = draft, self.source

    def revise(self, draft: Draft, result: Result | None = None) -> None:
        """Take new tables, what-ifs or slots, save them, and solve unless their `result` is known.

        Bad ones raise InputError and change nothing.
        """
        _ = draft.scenario
        not_saved = ""
        try:
            self.save(draft)
        except InputError as error:  # the work goes on, though it is only in this tab
            self.draft, self.edition, not_saved = draft, self.edition + 1, message_of(error)
        if not result:
            self.solve()
        self.message = not_saved or self.message
        if result:
            self._stop_job()
            self._keep(Run(result, draft, self.source))

    @property
    def is_stale(self) -> bool:
        """Whether the sidebar has moved on since the plan on show was solved."""
        with suppress(InputError):
            if revision := self.revision_on_show:
                return revision is not self._unchanged_revision
            if self.briefing:
                result = self.briefing.result
                is_of_the_method = result.method == self.method or is_own_plan(result.method)
                return result.scenario != self.draft.scenario or not is_of_the_method
        return True

    @property
    def revision_on_show(self) -> Revision | None:
        if not self.briefing or self.briefing is not self._on_show[1]:
            return None
        return next((each for each in self.draft.day.revisions if revision_item(each) == self._on_show[0]), None)

    @property
    def revision_before_show(self) -> Revision | None:
        """The one that the plan on show changes: for a draft, the last."""
        day, shown = self.draft.day, self.revision_on_show
        return day.issued if not shown else day.revision(shown.number - 1) if shown.number > 1 else None

    @property
    def _unchanged_revision(self) -> Revision | None:
        """The last one, while the draft is just that. There is then nothing to solve."""
        if not (issued := self.draft.day.issued) or not self.draft.is_as_issued:
            return None
        return issued if issued.result.method == self.method or is_own_plan(issued.result.method) else None

    def show_revision(self, revision: Revision) -> None:
        """The draft stays as it is."""
        with self.reporting():
            briefing = self.briefing_of(revision_item(revision))
            self._stop_job()
            self.put_on_show(revision_item(revision), briefing)

    def recall_or_solve(self) -> None:
        """Show the saved run of exactly this scenario if there is one, and solve if not."""
        problem = ""
        try:
            if not self._unchanged_revision and self.workspace.has(item := run_id(self.draft.scenario, self.method)):
                self._stop_job()
                self.put_on_show(item, self.briefing_of(item))
                return
        except InputError as error:
            problem = message_of(error)
        self.solve()
        self.message = self.message or problem

    def solve(self) -> None:
        """Start a solve, in place of any other. Asking again for the one under way changes nothing."""
        self.message = ""
        with self.reporting():
            order = (self.draft.scenario, self.method)
            if revision := self._unchanged_revision:
                self.show_revision(revision)
            elif not self.is_being_solved:
                start = self.briefing.result if self.briefing and self.briefing.result.method == self.method else None
                self.start(Job(solve_job, (*order, start), self.is_open))

    @property
    def is_being_solved(self) -> bool:
        """Whether the solve under way is that of the present settings."""
        if not self.job or self.job.stopping or self.fault:
            return False
        return self.job.arguments[:2] == (self.draft.scenario, self.method)

    @property
    def can_keep_improving(self) -> bool:
        """Whether the plan on show is up to date, and its search ended short of the gap."""
        if not self.briefing or self.job or self.is_stale:
            return False
        result = self.briefing.result
        is_tuned = "tuning" in result.summary  # its risk was measured on this very plan
        return result.method == "optimal" and result.status in SHORT_OF_THE_GAP and not is_tuned

    def keep_improving(self) -> None:
        """Go on from the plan on show, with more patience."""
        self.draft = self.draft.with_settings({"patience": self.draft.scenario.settings.more_patience})
        self.solve()

    def use_margins_from_flights(self) -> None:
        self.set({"margins": "flights"})
        self.solve()

    def start(self, job: Job) -> None:
        """Run a job whose value is a result for the present draft."""
        self._stop_job()
        self.job, self._solving = POOL.submit(job), (self.draft, self.source)
        self._next_preview = 0.0
        if self.briefing is None:
            self._wait_briefly_for_a_plan()

    def _wait_briefly_for_a_plan(self) -> None:
        if self.job and not POOL.place_in_queue(self.job):
            self.job.wait_for("preview", _FOR_A_FIRST_PLAN_SECONDS)

    def _stop_job(self) -> None:
        if self.job:
            self.job.stop()
        self.job, self.provisional = None, False

    def collect(self, follows_previews: bool = False) -> bool:
        """Take in what the solve has delivered. Returns whether there is anything new to show."""
        if not (job := self.job) or not self._solving:
            return False
        if job.done.is_set():
            self._stop_job()
            result = job.value or job.news.get("preview")
            if result:
                self._keep(Run(result, *self._solving))
            if job.error:
                comfort = ["The best plan that it had found is shown."] if result else []
                self.message = joined([message_of(job.error), *comfort])
            return True
        preview, is_due = job.news.get("preview"), follows_previews and time.monotonic() >= self._next_preview
        if not preview or (self.briefing and (self.briefing.result is preview or not is_due)):
            return False
        self.briefing, self.provisional = Briefing(preview, self._solving[0].active), True
        self._next_preview = time.monotonic() + max(
            _LEAST_SECONDS_ON_SHOW, len(preview.schedule) / _FLIGHTS_DRAWN_A_SECOND
        )
        return True

    def show(self, run: Run) -> None:
        """Put a finished run on show, and set the sidebar to what it was solved with."""
        self._stop_job()
        version = None if run.source in ("", *SAMPLES) else self.workspace.version_of(run.source)
        draft = self._in_terms_of_source(run)
        self.notes = (_OPENED_AS_A_COPY,) if self.draft.day.issued and run.source == self.source and not draft else ()
        self.draft, self.message = draft or run.draft, ""
        self.method = self.method if is_own_plan(run.result.method) else run.result.method
        self.edition += 1
        if run.source != self.source:
            self._finished = ()
        self.tell_how_to_count_by_minute(run.result.scenario)
        with self.reporting():
            self.source, self.version = (run.source, version) if draft else (UNSAVED, None)
            if not draft:
                self.save_as(run.draft, run.usual_name)
        self._keep(replace(run, draft=self.draft))

    def _in_terms_of_source(self, run: Run) -> Draft | None:
        """The run's source with the run's settings, if the source still has its tables and what-ifs."""
        with suppress(InputError):
            source = self.draft_of(run.source)
            draft = source.with_settings(run.result.scenario.settings.model_dump())
            if not draft.day.issued:
                draft = replace(draft, allocations=run.draft.allocations)
            if source.what_ifs == run.draft.what_ifs and draft.scenario == run.result.scenario:
                return draft
        return None

    def _keep(self, run: Run) -> None:
        def save() -> None:
            try:
                self.workspace.save_run(run)
            except InputError as error:
                self.message = joined(["This plan is shown, but is not saved.", message_of(error)])

        self.finish_saving()
        if not run.saved_as:
            self._saving = threading.Thread(target=save)
            self._saving.start()
        self.put_on_show(run.id, Briefing(run.result, run.draft.active))

    @property
    def is_saving(self) -> bool:
        return bool(self._saving and self._saving.is_alive())

    def finish_saving(self) -> None:
        if self._saving:
            self._saving.join()

    def put_on_show(self, item: str, briefing: Briefing) -> None:
        self.briefing = self._briefings[item] = briefing
        self._on_show = item, briefing
        self.history = [*(earlier for earlier in self.history if earlier != item), item]
        if not self._finished or self._finished[-1] is not briefing:
            self._finished = (*self._finished[-1:], briefing)
        briefing.prepare(lambda: self.briefing is briefing and not self.job and self.is_open())

    def briefing_of(self, item: str) -> Briefing:
        """Of a saved run, or of a revision of this day."""
        revision = next((each for each in self.draft.day.revisions if revision_item(each) == item), None)
        if revision and item not in self._briefings:
            self._briefings[item] = Briefing(revision.result, what_ifs_of(revision))
        elif item not in self._briefings:
            run = self.workspace.open_run(item)
            self._briefings[item] = Briefing(run.result, run.draft.active)
        return self._briefings[item]


def revision_item(revision: Revision) -> str:
    """Its id among the plans of a visit. Two copies of a day may each have a revision of that number."""
    return f"revision-{revision.number}-{revision.issued_at:%Y%m%d%H%M%S%f}"


def current() -> Session:
    return st.session_state["session"]
