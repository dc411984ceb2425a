"""docs/model.md again, in slow and plain Python. It shares no code with atfm_core's model or methods."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise
from statistics import NormalDist

import pandas as pd

OCCUPANCIES = ("link", "sector")


def _or(value, otherwise):
    return otherwise if pd.isna(value) else value


class Oracle:
    def __init__(self, scenario):
        self.settings = scenario.settings
        self.slot = self.settings.slot_minutes
        self.by_slot = self.settings.counting == "slot"
        steps = self.settings.departure_step_minutes, self.settings.time_step_minutes
        self.departure_step = self.slot if self.by_slot else math.lcm(*steps)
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

    def limit_at(self, kind, name, minute):
        last = minute if kind in OCCUPANCIES else minute + self.slot - 1
        return max(self.limit(kind, name, minute // self.slot), self.limit(kind, name, last // self.slot))

    def passage(self, kind, name, time):
        return [(kind, name, minute) for minute in range(time - self.slot + 1, time + 1)]

    def checked(self, cells):
        return [cell for cell in cells if not self.by_slot or cell[2] % self.slot == 0]

    def fly(self, flight, departure, route):
        """(cost, cells, whether it is allowed). A cell is (kind, name, minute), whether or not it is checked."""
        settings = self.settings
        inside, fastest = self.corridor(flight.origin, flight.destination, flight.aircraft)
        cells, allowed, now = self.passage("departure", route[0], departure), True, departure
        for u, v in pairwise(route):
            occupied = [("link", f"{u}>{v}")] + [("sector", name) for name in [self.links[u, v]["sector"]] if name]
            for minute in range(now, now + inside[u, v]):
                allowed &= all(self.capacity(*resource, minute // self.slot) > 0 for resource in occupied)
                cells += [(*resource, minute) for resource in occupied]
            now += inside[u, v]
            cells += self.passage("arrival" if v == flight.destination else "waypoint", v, now)
        scheduled = self.rounded(self.minute(flight.departure))
        stated = 0 if pd.isna(flight.arrival) else self.rounded(self.minute(flight.arrival))
        late, shift = max(0, now - max(scheduled + fastest, stated)), departure - scheduled
        allowed &= late <= settings.max_arrival_delay_minutes and shift % self.departure_step == 0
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

    def load(self, result):
        """By cell, at every minute."""
        return Counter(cell for _, _, cells, _ in self.flown(result) for cell in cells)

    def by_slot_reported(self, load, every_minute=False):
        """By (kind, name, slot): an occupancy's peak over the checked minutes, and a rate's passages in the slot."""
        reported = Counter()
        for kind, name, minute in load if every_minute else self.checked(load):
            if kind in OCCUPANCIES or minute % self.slot == 0:
                cell = kind, name, minute // self.slot
                reported[cell] = max(reported[cell], load[kind, name, minute])
        return reported

    def audit(self, result):
        """(cost, load by slot, whether the plan keeps the model)"""
        flown, load = list(self.flown(result)), self.load(result)
        exempt = Counter(cell for flight, _, cells, _ in flown if flight.exempt for cell in cells)
        within = all(load[cell] <= max(self.limit_at(*cell), exempt[cell]) for cell in self.checked(load))
        keeps_the_model = within and all(allowed for *_, allowed in flown)
        return sum(cost for _, cost, _, _ in flown), self.by_slot_reported(load), keeps_the_model

    def options(self, flight):
        """(cost, checked cells) of all that a flight may do, the cheapest first."""
        scheduled, settings = self.rounded(self.minute(flight.departure)), self.settings
        shifts = range(-settings.max_early_departure_minutes, settings.max_departure_delay_minutes + 1)
        tried = [self.fly(flight, scheduled + shift, route) for shift in shifts for route in self.routes(flight)]
        allowed = [(cost, self.checked(cells)) for cost, cells, is_allowed in tried if is_allowed]
        return sorted([*allowed, (self.cancellation(flight), [])])

    def optimum(self, result):
        """The least cost, by trying everything. Exempt flights take the fastest routes that `result` gives them."""
        load = Counter(cell for flight, _, cells, _ in self.flown(result) if flight.exempt for cell in cells)
        menus = [self.options(flight) for flight in self.flights if not flight.exempt]
        limits = {cell: self.limit_at(*cell) for menu in menus for _, cells in menu for cell in cells}
        scarce = {cell for cell, limit in limits.items() if limit < load[cell] + len(menus)}

        def best_for(menus, newly_loaded, budget):
            if not menus:
                return 0
            if full := {cell for cell in newly_loaded if load[cell] >= limits[cell]}:
                menus = [[option for option in menu if full.isdisjoint(option[1])] for menu in menus]
            if len(menus) == 1:
                return min(budget, *(cost for cost, _ in menus[0]))
            menus = sorted(menus, key=lambda menu: -menu[0][0])
            least_for_the_rest = sum(menu[0][0] for menu in menus[1:])
            for cost, cells in menus[0]:
                if cost + least_for_the_rest < budget:
                    load.update(cells)
                    budget = min(budget, cost + best_for(menus[1:], cells, budget - cost))
                    load.subtract(cells)
            return budget

        return best_for([[(cost, scarce.intersection(cells)) for cost, cells in m] for m in menus], scarce, math.inf)
