"""Errors that were seen directly: crossings of waypoints, and the capacities that sectors really had."""

from dataclasses import dataclass, replace

import pandas as pd

from atfm_core.calibration.fit import Fit
from atfm_core.calibration.pooling import evidence
from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import counted
from atfm_core.files.columns import Column, Table
from atfm_core.files.decoding import decoding_notes, text_or_workbook
from atfm_core.files.sources import Source
from atfm_core.files.times import DateOrder
from atfm_core.files.typed_tables import read_one_of
from atfm_core.model.counters import counted_slot
from atfm_core.model.timeline import MINUTE
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.schema import SECTORS, WAYPOINTS

LEAST_OBSERVED = 20
_CROSSINGS = Table(
    "crossings",
    (
        WAYPOINTS.columns[0],
        Column("scheduled", "time", required=True, synonyms="planned filed eto estimated"),
        Column("actual", "time", synonyms="ato observed"),
    ),
)
_CAPACITIES = Table(
    "capacities",
    (
        SECTORS.columns[0],
        Column("time", "time", required=True, synonyms="start from slotstart datetime"),
        Column("capacity", "number", synonyms="actual actualcapacity cap"),
        Column("declared", "number", synonyms="declaredcapacity plannedcapacity nominal"),
    ),
)


@dataclass(frozen=True, eq=False)
class Observed:
    evidence: pd.DataFrame
    fits: list[Fit]
    notes: list[str]


@dataclass(frozen=True)
class Observer:
    scenario: Scenario
    date_order: DateOrder | None
    encoding: str | None

    def _usable(self, source: Source, kind: Table, known: pd.Series, needed: str) -> tuple[pd.DataFrame, list[str]]:
        file = text_or_workbook(source, self.encoding)
        table = read_one_of(file, [kind], self.date_order)[1]
        noun = kind.columns[0].name
        is_known, is_given = table[noun].isin(known), table[needed].notna()
        if not (is_known & is_given).any():
            raise InputError(Fault(f"no row has both a {noun} of this scenario and a value for {needed}.", source.name))
        gaps = {f"a {noun} that the scenario lacks": ~is_known, f"no value for {needed}": is_known & ~is_given}
        notes = [
            f"{source.name}: {counted(n, 'row')} left out, with {why}." for why, x in gaps.items() if (n := x.sum())
        ]
        return table[is_known & is_given], notes + decoding_notes(file)

    def crossings(self, source: Source) -> Observed:
        """The error is a slot's actual crossings less its scheduled ones, over the slots with any."""
        table, notes = self._usable(source, _CROSSINGS, self.scenario.waypoints["waypoint"], "actual")
        slot = self.scenario.settings.slot_minutes
        scheduled, actual = (
            table.groupby(["waypoint", _slot_starts(table[times], slot)]).size() for times in ("scheduled", "actual")
        )
        return _observed("Crossing error at", actual.sub(scheduled, fill_value=0), notes)

    def capacities(self, source: Source) -> Observed:
        """The error is the capacity less the declared one, which by default is the scenario's."""
        stated = self.scenario.sectors.set_index("sector")["capacity"]
        table, notes = self._usable(source, _CAPACITIES, stated.index.to_series(), "capacity")
        errors = table["capacity"] - table["declared"].fillna(table["sector"].map(stated))
        return _observed("Capacity error of", errors.set_axis(table.set_index(["sector", "time"]).index), notes)


def _slot_starts(passages: pd.Series, slot_minutes: int) -> pd.Series:
    """The start of the slot whose rate each passage counts toward."""
    epoch = pd.Timestamp(0)
    minutes = counted_slot((passages - epoch) // MINUTE, slot_minutes) * slot_minutes
    return (epoch + pd.to_timedelta(minutes, "min")).dt.as_unit(passages.dt.unit).rename("time")


def _observed(subject: str, errors: pd.Series, notes: list[str]) -> Observed:
    fits = [Fit.of(f"{subject} {name}", "aircraft", values, 1) for name, values in errors.groupby(level=0)]
    basis = f"fewer than {LEAST_OBSERVED} samples, so this fit is not used on its own"
    fits = [fit if fit.samples >= LEAST_OBSERVED else replace(fit, basis=basis) for fit in fits]
    names, times = (errors.index.get_level_values(level) for level in (0, 1))
    return Observed(evidence(names, times, errors.to_numpy(float), "observed"), fits, notes)
