"""The day's record: the clock, the pins, and every revision that was issued."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Message, Moment
from atfm_core.common.wording import counted, did_you_mean, quoted
from atfm_core.files.atomic import write_output
from atfm_core.files.sources import Files, PathLike
from atfm_core.methods import may_break_limits
from atfm_core.methods.monitor import Progress
from atfm_core.operations import day_files
from atfm_core.operations.allocations import USUAL_FREEZE_MINUTES, freezing_moment
from atfm_core.operations.freezing import Pin, breaches, constrained, pins_in
from atfm_core.operations.moments import moment_among
from atfm_core.operations.revisions import Clock, Revision, news_since
from atfm_core.operations.slots.messages import SlotCounts, count_messages
from atfm_core.operations.slots.slot_list import slot_list
from atfm_core.planning.checking import checked
from atfm_core.planning.result import Result
from atfm_core.planning.result_files import open_result
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.solve import solve


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """A flow manager's day. It is never changed: each method that moves it on returns a new record.

    A plan is a draft until it is issued. From then on, a flight that has left or is within the freeze keeps its issued
    slot and route in every later draft.

    Attributes:
        revisions: What was issued, in order. Each has `number`, `time`, `result`, `what_ifs`, `counts` and `messages`.
        now: The day's clock, in UTC. None until it is set.
        freeze_minutes: How long after `now` it is too late to change a flight.
        frozen_until: When the freeze ends. A shorter freeze thaws nothing, so this never moves back.
        pins: By flight: the `departure` and `route` that it is held to, until the pin is lifted.

    Examples:
        >>> scenario = atfm.load("shuttles")
        >>> day = atfm.Day().issue(atfm.solve(scenario, "fcfs"))
        >>> day = day.at(scenario.flights["departure"].median())
        >>> draft = day.draft(scenario.with_settings(beta=0.95))
        >>> day = day.issue(draft)
        >>> len(day.revisions), day.changes(draft)
        (2, SlotCounts(new=0, revised=0, cancelled=0, routes=0))
    """

    revisions: tuple[Revision, ...] = ()
    now: datetime | None = None
    freeze_minutes: int = USUAL_FREEZE_MINUTES
    frozen_until: datetime | None = None
    pins: Mapping[str, Pin] = field(default_factory=dict)

    @property
    def issued(self) -> Revision | None:
        """The last revision."""
        return self.revisions[-1] if self.revisions else None

    @property
    def clock(self) -> Clock:
        return Clock(self.now, self.freeze_minutes, self.frozen_until)

    @property
    def is_empty(self) -> bool:
        return not (self.revisions or self.pins)

    @property
    def _issued_plan(self) -> Result | None:
        return self.issued.result if self.issued else None

    def at(self, now: datetime | str, freeze_minutes: int | None = None) -> Self:
        """The record with its clock moved on. `now` is as for `replan`."""
        if not (issued := self._issued_plan):
            raise InputError("nothing is issued yet, so no flight has a slot to keep. Issue a plan first.")
        return self.with_clock(issued.scenario, now, freeze_minutes)

    def with_clock(self, scenario: Scenario, now: datetime | str, freeze_minutes: int | None) -> Self:
        minutes = self.freeze_minutes if freeze_minutes is None else freeze_minutes
        moment: datetime = pd.Timestamp(moment_among(now, scenario.flights["departure"])).to_pydatetime()
        until = freezing_moment(scenario.flights, moment, minutes)
        if self.now and moment < self.now:
            words = "the clock is at {now}, and cannot move back, as flights have left. Go back in a copy of the day."
            raise InputError(Message(words, now=Moment.of(self.now)))
        return replace(self, now=moment, freeze_minutes=minutes, frozen_until=max(until, self.frozen_until or until))

    def pin(
        self, flight: str, departure: datetime | str | None = None, route: str = "", scenario: Scenario | None = None
    ) -> Self:
        """The record with a flight held to a take-off, a route or both. With neither, its pin is lifted.

        `scenario` is needed only for a flight that the issued plan lacks.
        """
        others = {name: pin for name, pin in self.pins.items() if name != flight}
        if not (departure or route) and flight in self.pins:
            return replace(self, pins=others)
        scenario = replace(self, pins=others).applied_to(self._latest(scenario))
        flights, given = (table.set_index("flight") for table in (scenario.flights, scenario.allocations))
        if flight not in flights.index:
            raise InputError(f"the plan has no flight {quoted(flight)}.{did_you_mean(flight, flights.index)}")
        if (is_frozen := given["frozen"].get(flight, False)) or flights["exempt"][flight]:
            raise InputError(f"{quoted(flight)} is {'frozen' if is_frozen else 'exempt'}, so it keeps its plan.")
        time = moment_among(departure, flights["departure"][[flight]]) if departure else None
        if time and time < (soonest := given["not_before"].get(flight, pd.NaT)):
            words = "{flight} cannot leave before {time}, when the freeze ends."
            raise InputError(Message(words, flight=quoted(flight), time=Moment.of(soonest)))
        day = replace(self, pins=others | {flight: Pin(time, route)} if time or route else others)
        day.applied_to(scenario)  # to refuse a time or a route that is not possible
        return day

    def applied_to(self, scenario: Scenario) -> Scenario:
        """`scenario` as the next draft must see it, with the issued slots, the freeze and the pins as allocations."""
        if self.is_empty:
            return scenario
        has_no_record = bool(self.issued and self.issued.unstored)  # `replan` takes a bare result's timetable as given
        return constrained(scenario, self._issued_plan, self.frozen_until, self.pins, may_drop_flights=has_no_record)

    def _latest(self, scenario: Scenario | None) -> Scenario:
        if scenario:
            return scenario
        if not (issued := self._issued_plan):
            raise InputError("nothing is issued yet, so give the scenario.")
        return issued.scenario

    def draft(
        self,
        scenario: Scenario | None = None,
        *,
        method: str | None = None,
        progress: Callable[[Progress], None] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> Result:
        """The next draft: a plan for the day as it is now known, which keeps to the record.

        `scenario` holds the news, and is by default the issued plan's. So is `method`. The rest are as for `solve`.
        """
        issued = self._issued_plan
        method = method or (issued.method if issued and not may_break_limits(issued.method) else "optimal")
        result = solve(self.applied_to(self._latest(scenario)), method, start=issued, progress=progress, stop=stop)
        if not self.now:
            return result
        clock = {"now": self.now.isoformat(" ", "minutes"), "freeze_minutes": self.freeze_minutes}
        return replace(result, summary=result.summary | {"clock": clock})

    def changes(self, draft: Result) -> SlotCounts:
        """How many slots would be `new`, `revised` and `cancelled` if `draft` were issued, and how many `routes`."""
        return count_messages(news_since(self.issued, draft, slot_list(draft, {})))

    def issue(self, draft: Result, what_ifs: Iterable[str | Mapping[str, Any]] = ()) -> Self:
        """The record with `draft` as its next revision. `what_ifs` name what was known.

        The clock moves on to the time that the draft was made for. InputError is raised if the draft moves a frozen
        flight, sends one off in the past, or was planned before a pin was set or lifted.
        """
        day, clock = self, draft.summary.get("clock")
        if clock and not (self.now and datetime.fromisoformat(clock["now"]) <= self.now):
            day = self.with_clock(draft.scenario, clock["now"], clock["freeze_minutes"])
        checked(draft, "the draft")
        repinned = draft.summary.get("repinned", ())  # by the re-plan or the swap that made it
        day = replace(day, pins={flight: pin for flight, pin in day.pins.items() if flight not in repinned})
        for why in breaches(draft, day._issued_plan, day.frozen_until, day.pins):
            raise InputError(Message("this draft cannot be issued, as {why} Plan again from the record.", why=why))
        known = tuple({"name": each} if isinstance(each, str) else dict(each) for each in what_ifs)
        revision = Revision.after(day.issued, draft, day.clock, known)
        return replace(
            day, revisions=(*day.revisions, revision), pins={**pins_in(draft.scenario.allocations), **day.pins}
        )

    def revision(self, number: int) -> Revision:
        """By its number, from 1."""
        if number not in range(1, len(self.revisions) + 1):
            raise InputError(f"the day has {counted(len(self.revisions), 'revision')}, and no number {quoted(number)}.")
        return self.revisions[number - 1]

    def back_to(self, number: int) -> "Day":
        """A copy of the day as it was when that revision had just been issued."""
        revision = self.revision(number)
        return Day(self.revisions[:number], *revision.clock, pins=pins_in(revision.result.scenario.allocations))

    def slots_of(self, flight: str) -> pd.DataFrame:
        """One flight through the day: a row for each revision that has it, with its take-off, cause and route."""
        rows = [
            {"revision": each.number, "issued": each.time, **each.slots.loc[flight]}
            for each in self.revisions
            if flight in each.slots.index
        ]
        if not rows:
            known = self.issued.slots.index if self.issued else ()
            raise InputError(f"no revision has a flight {quoted(flight)}.{did_you_mean(flight, known)}")
        table = pd.DataFrame(rows).astype({"issued": "datetime64[us]", "ctot_utc": "datetime64[us]"})
        return table[["revision", "issued", "status", "ctot_utc", "delay_minutes", "cause", "route"]]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the record as a folder or a zip, for `load_day`. It replaces only an earlier state of this day."""
        if os.path.exists(path) and day_files.has_a_day(files := open_result(Path(path))):
            theirs = [each.issued_at for each in day_from_files(files).revisions]
            if theirs != [each.issued_at for each in self.revisions[: len(theirs)]]:
                words = "it has revisions that this record lacks, so it is left alone. Choose another name."
                raise InputError(Fault(words, str(path)))
        return write_output(Path(path), files_of_day(self))

    def __repr__(self) -> str:
        clock = f", at {Moment.of(self.now)}" if self.now else ""
        return f"<Day: {counted(len(self.revisions), 'revision')}, {counted(len(self.pins), 'pin')}{clock}>"


def files_of_day(day: Day) -> dict[str, bytes]:
    return day_files.written(day.revisions, day.clock, day.pins)


def day_from_files(files: Files) -> Day:
    """An empty record if there is none. A workspace's scenario has its own in a folder."""
    if not (stored := day_files.read(files)):
        return Day()
    revisions, clock, pins = stored
    return Day(revisions, *clock, pins=pins)


def load_day(path: PathLike) -> Day:
    """Read a day's record.

    Args:
        path: What `Day.save` or `atfm issue` wrote, or a scenario's zip from the dashboard's workspace.

    Returns:
        The record.

    Raises:
        InputError: It is no record, a file is missing or damaged, or a newer atfm wrote it.
    """
    if not day_files.has_a_day(files := open_result(Path(path).expanduser())):
        raise InputError(Fault(f"this is not a day's record: it has no {day_files.DAY_FILE}.", str(path)))
    return day_from_files(files)
