"""A revision: one plan as it was issued, with what was known then and what was sent. It never changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from atfm_core.files.cells import type_table
from atfm_core.files.columns import Column, Table
from atfm_core.files.sheets import open_sheet
from atfm_core.files.sources import Source, zip_files
from atfm_core.files.writing import csv_bytes, zip_bytes
from atfm_core.operations.slots.causes import causes_of
from atfm_core.operations.slots.messages import SlotCounts, count_messages, slot_messages
from atfm_core.operations.slots.slot_list import changes, new_routes, slot_list
from atfm_core.planning.checking import checked
from atfm_core.planning.loading import result_from_files
from atfm_core.planning.result import Result, files_of

PLAN, SLOTS, MESSAGES, ROUTES = PARTS = "plan.zip", "slots.csv", "messages.txt", "routes.csv"
_SLOT_COLUMNS = (
    *map(Column, ("callsign", "status", "cause", "route")),
    Column("ctot_utc", "time"),
    Column("delay_minutes", "figure"),
)


class Clock(NamedTuple):
    """As a `Day` has them."""

    now: datetime | None
    freeze_minutes: int
    frozen_until: datetime | None


@dataclass(frozen=True, eq=False)
class Revision:
    """One plan as it was issued.

    Attributes:
        number: From 1.
        clock: The day's clock and its freeze, when it was issued.
        issued_at: When that was in the real world.
        what_ifs: Those that were switched on. Each has at least a `name`.
        counts: How many slots were `new`, `revised` and `cancelled`, and how many `routes` were new.
    """

    number: int
    clock: Clock
    issued_at: datetime
    what_ifs: tuple[dict[str, Any], ...]
    counts: SlotCounts
    files: Mapping[str, bytes] = field(repr=False)  # the PARTS, as they were first written
    unstored: Result | None = field(default=None, repr=False)  # in place of those, for a record that nobody keeps

    @classmethod
    def after(cls, last: "Revision | None", result: Result, clock: Clock, what_ifs: tuple[dict[str, Any], ...]) -> Self:
        causes = causes_of(result)
        slots = slot_list(result, causes)
        news = news_since(last, result, slots)
        files = {
            PLAN: zip_bytes(files_of(result)),
            SLOTS: csv_bytes(slots),
            MESSAGES: slot_messages(news, causes),
            ROUTES: csv_bytes(new_routes(news)),
        }
        return cls(last.number + 1 if last else 1, clock, datetime.now(UTC), what_ifs, count_messages(news), files)

    @property
    def time(self) -> datetime | None:
        """In UTC. None if it was issued before the clock was set."""
        return self.clock.now

    @cached_property
    def result(self) -> Result:
        """Its plan. It is read from what was stored, so that a change to the draft's tables cannot reach it."""
        name = f"revision {self.number}"
        return self.unstored or checked(result_from_files(zip_files(Source(name, self.files[PLAN])), name), name)

    @property
    def messages(self) -> str:
        """Those that take the revision before it to this one."""
        return self.files[MESSAGES].decode("ascii", "replace")

    @cached_property
    def slots(self) -> pd.DataFrame:
        """By callsign: what each flight was told. It is far quicker to read than the plan."""
        sheet = open_sheet(Source(SLOTS, self.files[SLOTS]), [column.keys[0] for column in _SLOT_COLUMNS])
        table = type_table(sheet.read([column.name for column in _SLOT_COLUMNS]), Table("slots", _SLOT_COLUMNS))[0]
        return table.set_index("callsign")


def news_since(last: Revision | None, plan: Result, slots: pd.DataFrame) -> pd.DataFrame:
    """The rows of a plan's slot list that airlines have not been told.

    A frozen flight has none, though a new taxi time may make its take-off count as another delay.
    """
    if not last:
        return slots
    news, frozen = changes(slots, slot_list(last.result, {})), plan.scenario.allocations.query("frozen")["flight"]
    is_the_same = (news["ctot_utc"] == news["earlier_ctot_utc"]) & (news["route"] == news["earlier_route"])
    return news[~(is_the_same & news["callsign"].isin(frozen))]
