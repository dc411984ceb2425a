"""docs/model.md again, in slow and plain Python. It shares no code with atfm_core's model or methods."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise
from statistics import NormalDist

import pandas as pd


def _or(value, otherwise):
    return otherwise if pd.isna(value) else value


class Oracle:
    def __init__(self, scenario):
        self.settings = scenario.settings
        self.slot = self.settings.slot_minutes
        self.midnight = scenario.flights["departure"].min().normalize()
        self.airports = {row["airport"]: row for row in scenario.airports.to_dict("records")}
        self.cruise = {t.aircraft: (t.min_speed_kt + t.max_speed_kt) / 2 for t in scenario.aircraft.itertuples()}
        self.links = {}
        for link in scenario.links.to_dict("records"):
            self.links[link["from"], link["to"]] = link
            if link["two_way"]:
                self.links[link["to"], link["from"]] = link
        self.flights = list(scenario.flights.itertuples())
        self.events, self.uncertainty = list(scenario.events.itertuples()), list(scenario.uncertainty.itertuples())
        self.sector_capacity = {row.sector: row.capacity for row in scenario.sectors.itertuples()}
        self.waypoint_capacity = {row.waypoint: row.capacity for row in scenario.waypoints.itertuples()}
        for name in ("flying_time", "capacity", "limit", "corridor"):
            setattr(self, name, cache(getattr(self, name)))

    def minute(self, time):
        return round((time - self.midnight).total_seconds() / 60)

    def rounded(self, minutes):
        step = self.settings.time_step_minutes
        return step * math.floor(minutes / step + 0.5 + 1e-9)

    def flying_time(self, ends, aircraft):
        link = self.links[ends]
        speed = min(self.cruise[aircraft], _or(link["max_speed_kt"], math.inf))
        return max(self.settings.time_step_minutes, self.rounded(60 * link["length_nm"] / speed))

    def corridor(self, origin, destination, aircraft):
        """Its links with their minutes, and the fastest time."""
        minutes = {
            (u, v): self.flying_time((u, v), aircraft)
            for u, v in self.links
            if (u == origin or u not in self.airports) and (v == destination or v not in self.airports)
        }
        f, b, changed = {origin: 0}, {destination: 0}, True
        while changed:
            changed = False
            for (u, v), n in minutes.items():
                for times, known, next_one in ((f, u, v), (b, v, u)):
                    if times.get(known, math.inf) + n < times.get(next_one, math.inf):
                        times[next_one], changed = times[known] + n, True
        allowed = f[destination] + self.settings.max_detour_minutes
        inside = {
            (u, v): n
            for (u, v), n in minutes.items()
            if u in f and v in b and f[u] + n + b[v] <= allowed and f[v] - b[v] > f[u] - b[u]
        }
        return inside, f[destination]

    def routes(self, flight):
        inside, _ = self.corridor(flight.origin, flight.destination, flight.aircraft)

        def onward(route):
            if route[-1] == flight.destination:
                yield route
            for u, v in inside:
                if u == route[-1]:
                    yield from onward((*route, v))

        return list(onward((flight.origin,)))

    def touches(self, row, slot):
        after_start = pd.isna(row.start) or self.minute(row.start) < (slot + 1) * self.slot
        return after_start and (pd.isna(row.end) or self.minute(row.end) > slot * self.slot)

    def capacity(self, kind, name, slot):
        settings = self.settings
        events = [e.capacity for e in self.events if (e.kind, e.name) == (kind, name) and self.touches(e, slot)]
        if events:
            return min(events)
        if kind == "link":
            link, reach = self.links[tuple(name.split(">"))], max(self.cruise.values()) * self.slot / 60
            return _or(link["capacity"], max(link["length_nm"], reach) / settings.separation_nm)
        if kind == "sector":
            return self.sector_capacity[name]
        if kind == "waypoint":
            return _or(self.waypoint_capacity[name], self.slot / settings.separation_minutes)
        return _or(self.airports[name][f"{kind}_capacity"], math.inf)

    def error(self, of, name, slot):
        found = getattr(self.settings, f"{of}_mean"), getattr(self.settings, f"{of}_sigma")
        for row in self.uncertainty:
            if (row.kind, row.name) == (of, name) and self.touches(row, slot):
                found = row.mean, row.sigma
        return found

    def limit(self, kind, name, slot):
        capacity = self.capacity(kind, name, slot)
        if capacity in (0, math.inf):
            return capacity
        if kind in ("departure", "arrival"):
            return math.floor(capacity + 1e-9)
        mean, sigma = self.error("sector_volume" if kind == "sector" else kind, name, slot)
        if kind == "sector":
            capacity_mean, capacity_sigma = self.error("sector_capacity", name, slot)
            mean, sigma = mean - capacity_mean, math.sqrt(sigma**2 + capacity_sigma**2)
        quantile = NormalDist().inv_cdf(getattr(self.settings, f"beta_{kind}"))
        return max(0, math.floor(capacity - mean - sigma * quantile + 1e-9))

    def fly(self, flight, departure, route):
        """(cost, cells, whether it is allowed), minute by minute."""
        settings = self.settings
        inside, fastest = self.corridor(flight.origin, flight.destination, flight.aircraft)
        cells, allowed, now = [("departure", route[0], departure // self.slot)], True, departure
        for u, v in pairwise(route):
            occupied = [("link", f"{u}>{v}")] + [("sector", name) for name in [self.links[u, v]["sector"]] if name]
            for minute in range(now, now + inside[u, v]):
                allowed &= all(self.capacity(*resource, minute // self.slot) > 0 for resource in occupied)
                if minute % self.slot == 0:
                    cells += [(*resource, minute // self.slot) for resource in occupied]
            now += inside[u, v]
            cells.append(("arrival" if v == flight.destination else "waypoint", v, now // self.slot))
        scheduled = self.rounded(self.minute(flight.departure))
        stated = 0 if pd.isna(flight.arrival) else self.rounded(self.minute(flight.arrival))
        late, shift = max(0, now - max(scheduled + fastest, stated)), departure - scheduled
        allowed &= late <= settings.max_arrival_delay_minutes and shift % self.slot == 0
        allowed &= -settings.max_early_departure_minutes <= shift <= settings.max_departure_delay_minutes
        if flight.exempt:
            allowed = shift == 0 and now - departure == fastest
        return (
            flight.priority * (settings.departure_cost * shift**2 + settings.arrival_cost * late**2),
            cells,
            allowed,
        )

    def cancellation(self, flight):
        return flight.priority * _or(flight.cancellation_cost, self.settings.cancellation_cost)

    def flown(self, result):
        """(flight, cost, cells, allowed) for each flight of a result."""
        for flight, row in zip(self.flights, result.schedule.itertuples(), strict=True):
            if row.status == "cancelled":
                yield flight, self.cancellation(flight), [], not flight.exempt
            else:
                yield flight, *self.fly(flight, self.minute(row.departure), row.route.split())

    def audit(self, result):
        """(cost, load by cell, whether the plan keeps the model)"""
        flown = list(self.flown(result))
        load = Counter(cell for _, _, cells, _ in flown for cell in cells)
        exempt = Counter(cell for flight, _, cells, _ in flown if flight.exempt for cell in cells)
        within = all(count <= max(self.limit(*cell), exempt[cell]) for cell, count in load.items())
        return sum(cost for _, cost, _, _ in flown), load, within and all(allowed for *_, allowed in flown)

    def optimum(self, result):
        """The least cost, by trying everything. Exempt flights take the fastest routes that `result` gives them."""
        load = Counter(cell for flight, _, cells, _ in self.flown(result) if flight.exempt for cell in cells)
        menus = []
        for flight in self.flights:
            if not flight.exempt:
                scheduled = self.rounded(self.minute(flight.departure))
                tried = [
                    self.fly(flight, scheduled + k * self.slot, r) for k in range(-3, 7) for r in self.routes(flight)
                ]
                menus.append(
                    sorted([(cost, cells) for cost, cells, ok in tried if ok] + [(self.cancellation(flight), [])])
                )

        def best_from(index, budget):
            if index == len(menus):
                return 0
            for cost, cells in menus[index]:
                if cost < budget and all(load[cell] < self.limit(*cell) for cell in cells):
                    load.update(cells)
                    budget = min(budget, cost + best_from(index + 1, budget - cost))
                    load.subtract(cells)
            return budget

        return best_from(0, math.inf)
