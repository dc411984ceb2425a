"""The kinds of what-if. Workspaces store them by `type` and field names, so those must stay. Times are UTC."""

import hashlib
from datetime import datetime
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from atfm_core.common.errors import InputError
from atfm_core.common.geography import distance_nm, distance_to_arcs_nm
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.model.network import Network, build_network
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.tuned_rows import TUNED_COLUMNS, with_tuned_rows
from atfm_core.studies.what_ifs.capacities import with_capacities

ResourceKind = Literal["sector", "link", "waypoint", "departure", "arrival"]


class _WhatIf(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: str
    enabled: bool = True


class _ForAPeriod(_WhatIf):
    start: datetime | None = None
    end: datetime | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError("the end must be after the start")
        return self


class CapacityChange(_ForAPeriod):
    """A cut or a rise. At 0 it is a closure, or for an airport a ground stop."""

    type: Literal["capacity"] = "capacity"
    targets: tuple[tuple[ResourceKind, str], ...]
    how: Literal["percent", "number", "extra"]
    amount: float = Field(ge=0, le=1e6)
    slot_minutes: int = Field(10, ge=1)  # what a number for a per-slot capacity refers to

    def applied_to(self, capacity: np.ndarray, slot_minutes: int) -> np.ndarray:
        per_slot = any(kind not in ("sector", "link") for kind, _ in self.targets)
        number = self.amount * (slot_minutes / self.slot_minutes if per_slot else 1)
        if self.how == "extra":
            return np.where(capacity > 0, capacity + number, 0)
        if self.how == "number" or self.amount == 0:
            return np.full_like(capacity, number)
        if np.isinf(capacity).any():
            raise InputError("that airport is unlimited, so a percentage means nothing. Give a number.")
        return capacity * self.amount / 100

    def apply(self, scenario: Scenario) -> Scenario:
        changed = partial(self.applied_to, slot_minutes=scenario.settings.slot_minutes)
        return with_capacities(scenario, self.targets, (self.start, self.end), changed, self.name)


class Storm(_ForAPeriod):
    """A circle that closes every waypoint and airport in it, and every link that touches it."""

    type: Literal["storm"] = "storm"
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    radius_nm: float = Field(gt=0, le=3000)

    def covered(self, network: Network) -> list[tuple[str, str]]:
        lat, lon, tail, head = network.lat, network.lon, network.tail, network.head
        links = distance_to_arcs_nm(self.lat, self.lon, lat[tail], lon[tail], lat[head], lon[head]) <= self.radius_nm
        targets = [("link", name) for name in network.links[links]]
        for point in np.flatnonzero(distance_nm(self.lat, self.lon, lat, lon) <= self.radius_nm):
            kinds = ["waypoint"] if point < network.waypoints else ["departure", "arrival"]
            targets += [(kind, network.points[point]) for kind in kinds]
        return targets

    def apply(self, scenario: Scenario) -> Scenario:
        closed = self.covered(build_network(scenario))
        return with_capacities(scenario, closed, (self.start, self.end), np.zeros_like, self.name)


class FlowMeasure(_ForAPeriod):
    """A row of measures.csv for each of `kinds`: a ground stop may hold departures and arrivals alike."""

    type: Literal["measure"] = "measure"
    kinds: tuple[Literal["departure", "arrival", "entry", "waypoint"], ...] = Field(min_length=1)
    at: str
    count: int = Field(ge=0)
    per_minutes: int = Field(60, ge=1)
    origins: str = ""
    destinations: str = ""
    waypoints: str = ""

    @property
    def rows(self) -> pd.DataFrame:
        shared = self.model_dump(include={"at", "count", "per_minutes", "origins", "destinations", "waypoints"})
        period = {"start": pd.Timestamp(self.start), "end": pd.Timestamp(self.end)}
        names = [self.name] if len(self.kinds) == 1 else [f"{self.name} ({kind}s)" for kind in self.kinds]
        return pd.DataFrame({"measure": names, "kind": self.kinds, **shared, **period})

    def apply(self, scenario: Scenario) -> Scenario:
        taken, rows = set(scenario.measures["measure"]), self.rows
        rows["measure"] = [_unused(name, taken) for name in rows["measure"]]
        return scenario.with_tables(measures=pd.concat([scenario.measures, rows]) if len(scenario.measures) else rows)


class Growth(_WhatIf):
    """Thins the timetable, or adds synthetic copies of flights up to three slots from their originals.

    The same flights go or come every time, and a larger percentage keeps all that a smaller one has.
    """

    type: Literal["growth"] = "growth"
    percent: float = Field(ge=50, le=300)

    def apply(self, scenario: Scenario) -> Scenario:
        flights = scenario.flights
        names, wanted = set(flights["flight"]), round(len(flights) * self.percent / 100)
        luck = np.array([list(hashlib.sha256(name.encode()).digest()) for name in flights["flight"]]).reshape(-1, 32)
        order = np.lexsort(luck.T)
        parts = [flights.iloc[np.sort(order[:wanted])]]
        for copy in (1, 2):
            rows = np.sort(order[: max(0, wanted - copy * len(flights))])
            slots = np.array([-3, -2, -1, 1, 2, 3])[luck[rows, copy] % 6]
            shift, copies = pd.to_timedelta(slots * scenario.settings.slot_minutes, "min"), flights.iloc[rows]
            fresh = [_unused(f"{name}+{copy}", names) for name in copies["flight"]]
            parts.append(
                copies.assign(
                    flight=fresh,
                    departure=copies["departure"] + shift,
                    arrival=copies["arrival"] + shift,
                    exempt=False,
                    tail="",
                )
            )
        grown, given = pd.concat(parts), scenario.allocations
        return scenario.with_tables(flights=grown, allocations=given[given["flight"].isin(grown["flight"])])


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "+"
    taken.add(name)
    return name


class FlightRule(_WhatIf):
    """Priority, or exemption, for chosen flights."""

    type: Literal["flights"] = "flights"
    flights: tuple[str, ...] = Field(min_length=1)
    priority: float | None = Field(None, ge=0, le=1e6)  # None exempts them

    def apply(self, scenario: Scenario) -> Scenario:
        table = scenario.flights.copy()
        chosen = table["flight"].isin(self.flights)  # growth below 100% may have taken some out
        if not chosen.any():
            raise InputError(
                f"the scenario has no flight {quoted(self.flights[0])}.{did_you_mean(self.flights[0], table['flight'])}"
            )
        if self.priority is None:
            table.loc[chosen, "exempt"] = True
        else:
            table.loc[chosen, "priority"] = self.priority
        return scenario.with_tables(flights=table)


class TunedLimits(_WhatIf):
    """The sector limits that an earlier release's tuning found, as (sector, μ, σ, start, end) for uncertainty.csv."""

    type: Literal["tuned"] = "tuned"
    rows: tuple[tuple[str, float, float, datetime, datetime], ...]

    def apply(self, scenario: Scenario) -> Scenario:
        return with_tuned_rows(scenario, pd.DataFrame(list(self.rows), columns=TUNED_COLUMNS))


WhatIf = Annotated[
    CapacityChange | Storm | FlowMeasure | Growth | FlightRule | TunedLimits, Field(discriminator="type")
]
