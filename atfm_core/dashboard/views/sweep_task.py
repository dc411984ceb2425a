"""A visitor's sweep, which runs in the background and gives way to their own solve."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from atfm_core.common.errors import InputError, SolveError, message_of
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.studies.sweeps.sweep import Sweep
from atfm_core.studies.what_ifs.draft import Draft

_GONE_AFTER_SECONDS = 3.0  # with no sign of the page; it gives one twice a second
_POLL_SECONDS = 0.1


@dataclass(eq=False)
class SweepTask:
    """One that was asked for goes on whichever page its visitor is on.

    One that started by itself works only while they stay on its page and have no solve of their own under way.
    """

    sweep: Sweep
    draft: Draft
    source: str
    was_asked_for: bool
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    error: str = ""
    _sightings: tuple[float, float] = (-_GONE_AFTER_SECONDS, -_GONE_AFTER_SECONDS)  # the last two
    _thread: threading.Thread | None = None

    def __post_init__(self) -> None:
        if self.sweep.is_finished:
            self.done.set()

    @property
    def is_busy(self) -> bool:
        return self._thread is not None and not self.done.is_set()

    def start(self, session: Session) -> None:
        self._thread = threading.Thread(target=self._work, args=[session], daemon=True)
        self._thread.start()

    def note_that_it_is_watched(self) -> None:
        self._sightings = self._sightings[1], time.monotonic()

    def is_of(self, session: Session) -> bool:
        """Whether it is of the visitor's scenario and method, apart from the settings that it varies."""
        first = self.sweep.points[0]
        try:
            scenario = session.draft.afresh.scenario.with_settings(**first.values)
        except InputError:
            return False
        return (scenario, session.method) == (first.scenario, self.sweep.store.method)

    def gives_way(self, session: Session) -> bool:
        return not self.was_asked_for and (job := session.job) is not None and not job.done.is_set()

    def _work(self, session: Session) -> None:
        def is_over() -> bool:
            return self.stop.is_set() or not session.is_open()

        def must_pause() -> bool:
            # It takes two sightings, so that the page is drawn first and one who passes through starts nothing.
            is_watched = time.monotonic() - self._sightings[0] < _GONE_AFTER_SECONDS
            return is_over() or self.gives_way(session) or not (is_watched or self.was_asked_for)

        try:
            while not (self.sweep.is_finished or is_over()):
                if not must_pause():
                    self._solve_points(must_pause)
                time.sleep(_POLL_SECONDS)
        except (InputError, SolveError) as error:
            self.error = message_of(error)
        finally:
            self.done.set()

    def _solve_points(self, must_pause: Callable[[], bool]) -> None:
        for _ in self.sweep.run(POOL, must_pause, spare_workers=1):
            if not self.sweep.is_finished:
                POOL.prepare()  # so that the spare worker is warm when the visitor needs it
