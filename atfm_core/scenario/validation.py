"""Checks across cells and tables: duplicates, unknown names, impossible periods, pairs with no route."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, cached_property
from itertools import pairwise
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from atfm_core.common.errors import MOST_FAULTS_SHOWN, Fault
from atfm_core.common.size_limits import MAX_SPAN_DAYS
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.time_zones import is_zone
from atfm_core.files.times import TIME_FORMAT
from atfm_core.scenario.name_lists import matching, patterns_in, split_names

_KEYS = {
    "airports": "airport",
    "waypoints": "waypoint",
    "sectors": "sector",
    "aircraft": "aircraft",
    "flights": "flight",
    "measures": "measure",
    "allocations": "flight",
}
PLACES_OF_MEASURES = {"departure": "airport", "arrival": "airport", "entry": "sector", "waypoint": "waypoint"}


def link_name(tail: str, head: str) -> str:
    return f"{tail}>{head}"


def directed_links(links: pd.DataFrame) -> pd.DataFrame:
    """A row for each direction that can be flown, with the index of the row that it comes from."""
    backward = links[links["two_way"]].rename(columns={"from": "to", "to": "from"})
    directed = pd.concat([links, backward]).sort_index(kind="stable")
    names = [link_name(*ends) for ends in zip(directed["from"].tolist(), directed["to"].tolist(), strict=True)]
    return directed.assign(name=pd.array(names, dtype="str"))


class Validation:
    """Cross-checks typed tables that are indexed by their rows in `files`.

    `unreadable` tables were reported already; names that they should define are not reported again.
    """

    def __init__(
        self, tables: Mapping[str, pd.DataFrame], files: Mapping[str, str], unreadable: Collection[str]
    ) -> None:
        self.tables, self.files, self.unreadable = tables, files, set(unreadable)
        self.links = directed_links(tables["links"])
        self.names = {table: set(tables[table][key].tolist()) - {""} for table, key in _KEYS.items()}
        self.names["links"] = set(self.links["name"].tolist())

    def faults(self) -> Iterator[Fault]:
        yield from self._duplicates()
        yield from self._unknown_names()
        yield from self._unknown_places()
        yield from self._impossible_rows()
        yield from self._time_span()
        if not self.unreadable & {"airports", "waypoints", "links"}:
            yield from self._pairs_without_a_route()
            yield from self._routes()

    def _fault(self, table: str, row: int, column: str, message: str) -> Fault:
        return Fault(message, self.files[table], int(row), column)

    def _duplicates(self) -> Iterator[Fault]:
        keyed = [(table, key, self.tables[table][key]) for table, key in _KEYS.items()]
        proper = (self.links["from"] != self.links["to"]) & (self.links[["from", "to"]] != "").all(axis=1)
        for table, column, names in [*keyed, ("links", "to", self.links["name"][proper])]:
            first_rows: dict[str, int] = {}
            reported = set()
            for row, name in zip(names.index, names.tolist(), strict=True):
                if name and first_rows.setdefault(name, row) != row and row not in reported:
                    reported.add(row)
                    message = f"{quoted(name)} is a duplicate of row {first_rows[name]}."
                    hint = " A two-way link covers both directions." if table == "links" else ""
                    yield self._fault(table, row, column, message + hint)
        waypoints = self.tables["waypoints"]["waypoint"]
        for row, name in waypoints[waypoints.isin(self.names["airports"])].items():
            yield self._fault("waypoints", row, "waypoint", f"{quoted(name)} is also the name of an airport.")

    def _unknown_names(self) -> Iterator[Fault]:
        links, flights = self.tables["links"], self.tables["flights"]
        for end in ("from", "to"):
            yield from self._unknown("links", links[end], "waypoint or airport", "waypoints", "airports")
        yield from self._unknown("links", links["sector"], "sector", "sectors")
        for end in ("origin", "destination"):
            yield from self._unknown("flights", flights[end], "airport", "airports")
        yield from self._unknown("flights", flights["aircraft"], "aircraft type", "aircraft")
        yield from self._unknown("allocations", self.tables["allocations"]["flight"], "flight", "flights")
        for table in ("events", "uncertainty"):
            for kind, rows in self.tables[table].groupby("kind"):
                if noun := "airport" if kind in ("departure", "arrival") else kind.split("_")[0]:
                    yield from self._unknown(table, rows["name"], noun, f"{noun}s")
        for row, zone in self.tables["airports"]["timezone"].items():
            if zone and not is_zone(zone):
                message = f"unknown time zone {quoted(zone)}.{did_you_mean(zone, available_timezones())}"
                yield self._fault("airports", row, "timezone", message)

    def _unknown(self, table: str, names: pd.Series, noun: str, *sources: str) -> Iterator[Fault]:
        if names.empty or self.unreadable.intersection(sources):
            return
        valid = set().union(*(self.names[source] for source in sources))
        if valid.issuperset(filter(None, names.tolist())):
            return
        unknown = names[~names.isin(valid) & (names != "")]
        hints = {name: self._hint(name, valid) for name in unknown.unique()[:MOST_FAULTS_SHOWN]}
        for row, name in unknown.items():
            yield self._fault(table, row, str(names.name), f"unknown {noun} {quoted(name)}.{hints.get(name, '')}")

    def _unknown_places(self) -> Iterator[Fault]:
        """A pattern that fits nothing is a slip, and would leave its measure without effect."""
        for row, measure in self.tables["measures"].iterrows():
            nouns = {
                "at": PLACES_OF_MEASURES.get(measure["kind"]),
                "origins": "airport",
                "destinations": "airport",
                "waypoints": "waypoint",
            }
            for column, noun in nouns.items():
                if noun is None or f"{noun}s" in self.unreadable:
                    continue
                valid = self.names[f"{noun}s"]
                for pattern in patterns_in(measure[column], valid):
                    if not matching(pattern, valid):
                        message = f"no {noun} is called {quoted(pattern)}.{self._hint(pattern, valid)}"
                        yield self._fault("measures", row, column, message)

    def _routes(self) -> Iterator[Fault]:
        flights, allocations = self.tables["flights"], self.tables["allocations"]
        if allocations.empty and (flights["route"] == "").all():
            return
        ends = flights.drop_duplicates("flight").set_index("flight")[["origin", "destination"]]
        allocations, check = allocations.join(ends, on="flight", how="inner"), cache(self.route_fault)
        cells = (
            ("flights", flights, "route"),
            ("allocations", allocations, "route"),
            ("allocations", allocations, "pinned_route"),
        )
        for table, rows, column in cells:
            for row, route, origin, destination in rows[rows[column] != ""][[column, *ends.columns]].itertuples():
                if message := check(route, origin, destination):
                    yield self._fault(table, row, column, message)

    @cached_property
    def _points(self) -> set[str]:
        return self.names["airports"] | self.names["waypoints"]

    def route_fault(self, route: str, origin: str, destination: str) -> str:
        """Why that is no path between the two airports, or nothing if it is one."""
        known = self._points
        points = split_names(route, known)
        if unknown := [point for point in points if point not in known]:
            return f"unknown waypoint or airport {quoted(unknown[0])}.{self._hint(unknown[0], known)}"
        if (points[0], points[-1]) != (origin, destination):
            return f"it must start at {quoted(origin)} and end at {quoted(destination)}."
        if airports := [point for point in points[1:-1] if point in self.names["airports"]]:
            return f"it passes through the airport {quoted(airports[0])}."
        if len(set(points)) < len(points):
            return f"it passes {quoted(Counter(points).most_common(1)[0][0])} twice."
        for tail, head in pairwise(points):
            if link_name(tail, head) not in self.names["links"]:
                return f"no link leads from {quoted(tail)} to {quoted(head)}."
        return ""

    def _hint(self, name: str, valid: set[str]) -> str:
        airports = self.tables["airports"]
        by_iata = valid.intersection(airports["airport"][airports["iata"] == name.upper()])
        return f" Did you mean {quoted(min(by_iata))}?" if by_iata else did_you_mean(name, sorted(valid))

    def _impossible_rows(self) -> Iterator[Fault]:
        links, flights, aircraft = (self.tables[name] for name in ("links", "flights", "aircraft"))
        events, uncertainty = self.tables["events"], self.tables["uncertainty"]
        quantiles = self.tables["quantiles"].sort_values(["probability", "value"])
        falls = quantiles.groupby(["kind", "from_hour", "to_hour"])["value"].diff() < 0
        measures = self.tables["measures"]
        rules = [
            ("measures", "count", measures["count"] % 1 > 0, "it must be a whole number of flights."),
            (
                "measures",
                "per_nm",
                measures[["per_seconds", "per_nm"]].notna().all(axis=1),
                "give seconds or miles, not both.",
            ),
            ("measures", "end", measures["end"] <= measures["start"], "it must be after the start."),
            ("quantiles", "probability", quantiles["probability"] > 1, "it must be from 0 to 1."),
            ("quantiles", "value", falls, "it is below the value of a lower probability."),
            ("quantiles", "to_hour", quantiles["to_hour"] <= quantiles["from_hour"], "it must be after from_hour."),
            ("links", "to", (links["from"] == links["to"]) & (links["to"] != ""), "the link ends where it starts."),
            (
                "flights",
                "destination",
                (flights["origin"] == flights["destination"]) & (flights["origin"] != ""),
                "the destination is the origin.",
            ),
            ("flights", "arrival", flights["arrival"] < flights["departure"], "it is before the departure."),
            (
                "aircraft",
                "max_speed_kt",
                aircraft["max_speed_kt"] < aircraft["min_speed_kt"],
                "it is below min_speed_kt.",
            ),
            ("events", "end", events["end"] <= events["start"], "it must be after the start."),
            ("uncertainty", "end", uncertainty["end"] <= uncertainty["start"], "it must be after the start."),
        ]
        for table, column, broken, message in rules:
            yield from (self._fault(table, row, column, message) for row in broken.index[broken])

    def _time_span(self) -> Iterator[Fault]:
        moments = self.tables["flights"][["departure", "arrival"]].stack().dropna()
        if len(moments) and moments.max() - moments.min() > pd.Timedelta(days=MAX_SPAN_DAYS):
            row, column = (moments - moments.median()).abs().idxmax()
            message = (
                f"{moments[row, column]:{TIME_FORMAT}} makes the flights span "
                f"{(moments.max() - moments.min()).ceil('D').days:,} days; the limit is {MAX_SPAN_DAYS}. "
                "Is the date right?"
            )
            yield self._fault("flights", row, column, message)

    def _pairs_without_a_route(self) -> Iterator[Fault]:
        airports, flights = self.names["airports"], self.tables["flights"]
        reachable = reachable_airports(self.links, airports, set(flights["origin"].tolist()) & airports)
        pairs = flights.drop_duplicates(["origin", "destination"])
        for row, origin, destination in pairs[["origin", "destination"]].itertuples():
            known = origin in airports and destination in airports and origin != destination
            if known and destination not in reachable[origin]:
                message = (
                    f"no route leads from {quoted(origin)} to {quoted(destination)} "
                    "without passing through another airport."
                )
                yield self._fault("flights", row, "destination", message)


def reachable_airports(directed: pd.DataFrame, airports: set[str], origins: set[str]) -> dict[str, set[str]]:
    """The airports that can be flown to from each origin, over waypoints alone."""
    ends, points = pd.factorize(pd.concat([directed["from"], directed["to"], pd.Series(list(origins), dtype="str")]))
    tails, heads, count = ends[: len(directed)], ends[len(directed) : 2 * len(directed)], len(points)
    is_airport = points.isin(airports)
    # Links leave an airport from a twin of it, which no link enters. So no way leads through one.
    twins = np.where(is_airport[tails], tails + count, tails)
    graph, names = csr_array((np.ones(len(tails)), (twins, heads)), (2 * count, 2 * count)), points.to_numpy(object)
    reachable = {}
    for origin in origins:
        found = breadth_first_order(graph, points.get_loc(origin) + count, return_predecessors=False)[1:]
        reachable[origin] = {origin, *names[found[is_airport[found]]]}
    return reachable


def route_check(tables: Mapping[str, pd.DataFrame]) -> Callable[[str, str, str], str]:
    """`Validation.route_fault`, on tables that are valid."""
    return cache(Validation(tables, {}, ()).route_fault)
