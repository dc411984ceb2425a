"""Everything that has a capacity, and the limit that its chance constraint sets in each slot."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from atfm_core.common.errors import InputError
from atfm_core.common.messages import naming_settings
from atfm_core.common.size_limits import MAX_RESOURCE_SLOTS
from atfm_core.model.network import Network
from atfm_core.model.timeline import Timeline
from atfm_core.scenario.scenario import Scenario

KINDS = ("link", "sector", "waypoint", "departure", "arrival")


@dataclass(frozen=True, eq=False)
class NormalError:
    """A normal distribution for each [resource, slot]."""

    mean: np.ndarray
    sigma: np.ndarray


@dataclass(frozen=True, eq=False)
class Resources:
    """Resources are numbered kind by kind, in the order of KINDS, so a link's resource is its own number.

    A resource with no limit has an infinite one.
    """

    kinds: np.ndarray
    names: np.ndarray
    rows: dict[str, slice]
    capacity: np.ndarray  # [resource, slot], after events
    limit: np.ndarray  # [resource, slot]
    load_error: NormalError
    sector_capacity_error: NormalError  # [sector, slot]

    @cached_property
    def _index(self) -> dict[tuple[str, str], int]:
        return {key: number for number, key in enumerate(zip(self.kinds.tolist(), self.names.tolist(), strict=True))}

    def find(self, kind: str, name: str) -> int:
        """A resource's number, or -1."""
        return self._index.get((kind, name), -1)

    def find_all(self, table: pd.DataFrame) -> np.ndarray:
        """`find` for each row of a table with the columns kind and name."""
        keys = zip(table["kind"].tolist(), table["name"].tolist(), strict=True)
        return np.array([self._index.get(key, -1) for key in keys], np.int64)

    def is_rate(self, resources: Any) -> Any:
        """Whether each counts the flights that pass in a slot's length, and not those that are in it at one time."""
        return resources >= self.rows["waypoint"].start

    def describe(self, resource: int) -> str:
        kind, name = self.kinds[resource], self.names[resource]
        return f"{kind}s at {name}" if kind in ("departure", "arrival") else f"{kind} {name}"


def unclipped_limit(capacity: np.ndarray, mean: np.ndarray, sigma: np.ndarray, beta: float) -> np.ndarray:
    """floor(C − μ − σ · Φ⁻¹(β)), which may be negative."""
    return np.floor(capacity - mean - sigma * ndtri(beta) + 1e-9)


def chance_limit(capacity: np.ndarray, mean: np.ndarray, sigma: np.ndarray, beta: float) -> np.ndarray:
    """Equations (2g), (3e) and (7): load ≤ max(0, floor(C − μ − σ · Φ⁻¹(β))). A closure stays 0."""
    limit = np.maximum(0, unclipped_limit(capacity, mean, sigma, beta))
    return np.where(capacity == 0, 0.0, limit)


def sector_error(volume: NormalError, capacity: NormalError) -> NormalError:
    """The error of load less capacity, from the note under (3e)."""
    return NormalError(volume.mean - capacity.mean, np.hypot(volume.sigma, capacity.sigma))


def build_resources(
    scenario: Scenario, network: Network, timeline: Timeline, only: dict[str, np.ndarray] | None = None
) -> Resources:
    """Every resource; or for a replay, `only` those of each kind where it is true, numbered afresh."""
    stated = _usual_capacities(scenario, network)
    if only:
        stated = {kind: stated[kind][only[kind]] for kind in KINDS}
    counts = [len(stated[kind]) for kind in KINDS]
    if not only and sum(counts) * timeline.slots > MAX_RESOURCE_SLOTS:
        raise InputError(
            naming_settings(
                "{resources:,} resources × {slots:,} slots is past the limit of {most:,}. "
                "Use a longer {slot_minutes}, fewer days or a smaller network.",
                resources=sum(counts),
                slots=timeline.slots,
                most=MAX_RESOURCE_SLOTS,
            )
        )
    ends = np.cumsum(counts).tolist()
    rows = {kind: slice(end - count, end) for kind, count, end in zip(KINDS, counts, ends, strict=True)}
    capacity = np.vstack([_with_events(scenario, timeline, kind, stated[kind]) for kind in KINDS])

    def errors(of: str, kind: str) -> NormalError:
        return _errors(scenario, timeline, of, stated[kind].index)

    load_error = NormalError(np.zeros_like(capacity), np.zeros_like(capacity))
    capacity_error = errors("sector_capacity", "sector")
    limit = chance_limit(capacity, load_error.mean, load_error.sigma, 0.5)  # airports have no error
    for kind, of in (("link", "link"), ("sector", "sector_volume"), ("waypoint", "waypoint")):
        error = errors(of, kind)
        load_error.mean[rows[kind]], load_error.sigma[rows[kind]] = error.mean, error.sigma
        if kind == "sector" and scenario.settings.margins == "flights":
            continue  # the margin is on the expected load, and the planned load has only to keep within capacity
        if kind == "sector":
            error = sector_error(error, capacity_error)
        beta = getattr(scenario.settings, f"beta_{kind}")
        limit[rows[kind]] = chance_limit(capacity[rows[kind]], error.mean, error.sigma, beta)
    return Resources(
        kinds=np.repeat(np.array(KINDS, object), counts),
        names=np.concatenate([stated[kind].index.to_numpy(object) for kind in KINDS]),
        rows=rows,
        capacity=capacity,
        limit=limit,
        load_error=load_error,
        sector_capacity_error=capacity_error,
    )


def _usual_capacities(scenario: Scenario, network: Network) -> dict[str, pd.Series]:
    """C by name for each kind, before events: (2a) for links and (4b) for waypoints, unless stated."""
    settings = scenario.settings
    slot_nm = network.cruise_kt.max(initial=0) * settings.slot_minutes / 60
    in_trail = np.maximum(network.length_nm, slot_nm) / settings.separation_nm
    airports = scenario.airports.set_index("airport")
    waypoints = scenario.waypoints.set_index("waypoint")["capacity"]
    return {
        "link": pd.Series(
            np.where(np.isnan(network.stated_capacity), in_trail, network.stated_capacity), network.links
        ),
        "sector": scenario.sectors.set_index("sector")["capacity"],
        "waypoint": waypoints.fillna(settings.slot_minutes / settings.separation_minutes),
        "departure": airports["departure_capacity"].fillna(np.inf),
        "arrival": airports["arrival_capacity"].fillna(np.inf),
    }


def _with_events(scenario: Scenario, timeline: Timeline, kind: str, usual: pd.Series) -> np.ndarray:
    """An event replaces C, downward or upward. Of overlapping events the lowest holds."""
    capacity = np.repeat(usual.to_numpy(float)[:, None], timeline.slots, axis=1)
    if len(scenario.events) and (is_of_kind := scenario.events["kind"] == kind).any():
        events = scenario.events[is_of_kind & scenario.events["name"].isin(usual.index)]
        events = events.sort_values("capacity", ascending=False)
        for name, start, end, value in zip(*(events[c] for c in ("name", "start", "end", "capacity")), strict=True):
            capacity[usual.index.get_loc(name), timeline.slots_touched(start, end)] = value
    return capacity


def _errors(scenario: Scenario, timeline: Timeline, of: str, names: pd.Index) -> NormalError:
    """The settings' μ and σ, then uncertainty.csv's: rows with a period over those without, later over earlier."""
    shape = (len(names), timeline.slots)
    errors = NormalError(*(np.full(shape, getattr(scenario.settings, f"{of}_{part}")) for part in ("mean", "sigma")))
    stated = scenario.uncertainty
    if of not in stated["kind"].tolist():
        return errors
    stated = stated[(stated["kind"] == of) & stated["name"].isin(names)]
    first = np.nan_to_num(np.floor(timeline.minutes(stated["start"]) / timeline.slot_minutes), nan=0)
    last = np.nan_to_num(np.ceil(timeline.minutes(stated["end"]) / timeline.slot_minutes), nan=timeline.slots)
    first, last = first.clip(0).astype(int), last.clip(0).astype(int)
    resources, means, sigmas = (names.get_indexer(stated["name"]), stated["mean"].tolist(), stated["sigma"].tolist())
    for row in np.argsort(stated[["start", "end"]].notna().any(axis=1).to_numpy(), kind="stable"):
        period = resources[row], slice(first[row], last[row])
        errors.mean[period], errors.sigma[period] = means[row], sigmas[row]
    return errors
