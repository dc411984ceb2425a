"""Small days with measures, filed routes, rotations and given slots, and an oracle that knows those rules too."""

import math
import random
from collections import Counter, defaultdict
from fnmatch import fnmatchcase
from itertools import pairwise

import pandas as pd

import atfm_core as atfm
from tests.support.oracle import Oracle
from tests.support.scenarios import random_scenario

PARTS = ("measures", "routes", "rotations", "slots", "euros")


def random_managed_day(seed, counting, parts, most_flights=4):
    scenario, pick = random_scenario(seed, most_flights, counting), random.Random(seed)
    flights = scenario.flights.copy()
    start = flights["departure"].min()

    def later(least, most, than=start):
        return than + pd.Timedelta(minutes=pick.randint(least, most))

    def any_route(flight):
        """Inside the corridor or not."""
        links, found = Oracle(scenario).links, []

        def onward(route):
            for tail, head in links:
                if tail == route[-1] and head == flight.destination:
                    found.append(" ".join([*route, head]))
                elif tail == route[-1] and head.startswith("W") and head not in route:
                    onward([*route, head])

        onward([flight.origin])
        return pick.choice(sorted(found, key=len)[:5])

    if "rotations" in parts:
        scenario = scenario.with_settings(turnaround_minutes=pick.choice([0, 7, 45]))
        flights = flights.assign(tail="T0", arrival=pd.NaT)
        for row in range(1, len(flights)):
            before = flights.iloc[row - 1]
            if pick.random() < 0.6:
                fastest = Oracle(scenario).corridor(before.origin, before.destination, before.aircraft)[1]
                ends = [before.destination, pick.choice(sorted({*"ABC"} - {before.destination}))]
                flights.loc[row, ["origin", "destination", "tail"]] = [*ends, before["tail"]]
                flights.loc[row, "departure"] = later(fastest - 1, fastest + 14, before.departure)
            else:
                flights.loc[row, "tail"] = f"T{row}"
        closed = ("departure", flights["origin"][0], flights["departure"][0], later(1, 9, flights["departure"][0]), 0)
        events = pd.DataFrame([closed], columns=["kind", "name", "start", "end", "capacity"])
        scenario = scenario.with_tables(events=pd.concat([scenario.events, events]))
    if "routes" in parts:
        flights["route"] = [any_route(flight) if pick.random() < 0.7 else "" for flight in flights.itertuples()]
        scenario = scenario.with_settings(reroute_cost=pick.choice([0, 15, 90]), airborne_cost=pick.choice([0, 2.5]))
    scenario = scenario.with_tables(flights=flights)
    if "euros" in parts:
        rates = {"delay_30_minutes_eur": [1800, 900], "cancellation_eur": [900, 400], "fuel_kg_per_minute": [4, 3]}
        scenario = scenario.with_tables(aircraft=scenario.aircraft.assign(**rates))
        scenario = scenario.with_settings(costs="euros", fuel_eur_per_kg=0.5)
    if "measures" in parts:
        places = {"departure": ["A", "B C", "*"], "entry": ["S1", "S2", "S?"], "waypoint": ["W1", "W0 W2", "W*"]}
        places["arrival"] = places["departure"]
        measures = [
            {
                "measure": f"M{number}",
                "kind": kind,
                "at": pick.choice(places[kind]),
                "count": pick.choice([0, 1, 1, 1, 2, 3]),
                "per_minutes": pick.choice([3, 8, 17, 60]),
                **pick.choice([{}, {"start": later(-20, 12)}, {"start": later(0, 14), "end": later(15, 40)}]),
                **pick.choice([{}, {}, {"origins": "A B"}, {"destinations": "B C"}]),
            }
            for number, kind in enumerate(pick.sample(sorted(places), pick.randint(1, 3)))
        ]
        hourly = scenario.sectors.assign(entries_per_hour=[pick.choice([None, None, 3]), None])
        scenario = scenario.with_tables(measures=pd.DataFrame(measures), sectors=hourly)
    if "slots" in parts:
        oracle, not_before, rows = Oracle(scenario), pick.choice([None, later(0, 14)]), []
        for flight in flights.itertuples():
            shift = pick.choice(range(0, scenario.settings.max_departure_delay_minutes + 1, oracle.departure_step))
            given = oracle.midnight + pd.Timedelta(minutes=oracle.rounded(oracle.minute(flight.departure)) + shift)
            rows.append({"flight": flight.flight, "route": any_route(flight), "not_before": not_before})
            rows[-1] |= pick.choice([{}, *[{"departure": given}] * 6])
            pins = {"pinned_departure": given}, {"pinned_route": any_route(flight)}
            rows[-1] |= pick.choice([{}, {}, {}, {"frozen": True}, *pins, pins[0] | pins[1]])
        allocations = pd.DataFrame(rows)
        scenario = scenario.with_tables(allocations=allocations).with_settings(change_cost=pick.choice([0, 20, 300]))
    return scenario


def _fits(name, patterns):
    return not patterns or any(fnmatchcase(name, pattern) for pattern in patterns.split())


class ManagedOracle(Oracle):
    """`usual_routes` are the fastest, by flight: of several, the model's own choice."""

    def __init__(self, scenario, usual_routes):
        super().__init__(scenario)
        self.types = {row.aircraft: row for row in scenario.aircraft.itertuples()}
        self.filed = {f.flight: tuple((f.route or usual_routes[f.flight]).split()) for f in self.flights}
        exempt = {flight.flight for flight in self.flights if flight.exempt}
        self.given = {
            row.flight: row for row in scenario.allocations.itertuples() if row.flight not in exempt or row.frozen
        }
        self.measures = scenario.measures.to_dict("records")
        for row in scenario.sectors.dropna(subset="entries_per_hour").itertuples():
            all_day = {"start": pd.NaT, "end": pd.NaT, "origins": "", "destinations": "", "per_minutes": 60}
            self.measures.append({"kind": "entry", "at": row.sector, "count": row.entries_per_hour, **all_day})
        self.connections = list(self._connections())

    def scheduled(self, flight):
        return self.rounded(self.minute(flight.departure))

    def minutes(self, flight, route):
        return sum(self.flying_time(ends, flight.aircraft) for ends in pairwise(route))

    def _connections(self):
        by_tail = defaultdict(list)
        for flight in sorted(self.flights, key=self.scheduled):
            by_tail[flight.tail].append(flight)
        for first, second in (pair for tail, flights in by_tail.items() if tail for pair in pairwise(flights)):
            slack = self.scheduled(second) - self.scheduled(first) - self.minutes(first, self.filed[first.flight])
            if first.destination == second.origin and slack >= 0:
                yield first.flight, second.flight, min(self.settings.turnaround_minutes, slack)

    def is_fixed(self, flight):
        return flight.exempt or (flight.flight in self.given and self.given[flight.flight].frozen)

    def limit_at(self, kind, name, minute):
        return name[-1] if kind == "measure" else super().limit_at(kind, name, minute)

    def _measure_cells(self, flight, passages):
        for number, measure in enumerate(self.measures):
            count, per = int(measure["count"]), int(measure["per_minutes"])
            rates = [(per, count), *([(self.slot, math.ceil(count * self.slot / per))] if per > self.slot else [])]
            start = -math.inf if pd.isna(measure["start"]) else self.minute(measure["start"])
            end = math.inf if pd.isna(measure["end"]) else self.minute(measure["end"])
            if _fits(flight.origin, measure["origins"]) and _fits(flight.destination, measure["destinations"]):
                for kind, place, time in passages:
                    if kind == measure["kind"] and _fits(place, measure["at"]) and start <= time < end:
                        yield from (
                            ("measure", (number, *r), m) for r in rates for m in range(time - r[0] + 1, time + 1)
                        )

    def loads(self, flight, departure, route):
        """(checked cells, whether it keeps out of closures)"""
        cells, passages = self.passage("departure", route[0], departure), [("departure", route[0], departure)]
        now, sector_before, is_open = departure, "", True
        for u, v in pairwise(route):
            sector, minutes = self.links[u, v]["sector"], self.flying_time((u, v), flight.aircraft)
            occupied = [("link", f"{u}>{v}"), *([("sector", sector)] if sector else [])]
            passages += [("entry", sector, now)] if sector and sector != sector_before else []
            held = [(*resource, minute) for resource in occupied for minute in range(now, now + minutes)]
            is_open &= all(self.capacity(kind, name, minute // self.slot) > 0 for kind, name, minute in held)
            now, sector_before = now + minutes, sector
            passages.append(("arrival" if v == flight.destination else "waypoint", v, now))
            cells += held + self.passage(*passages[-1])
        return Counter([*self.checked(cells), *self._measure_cells(flight, passages)]), is_open

    def lateness(self, flight, arrival):
        stated = 0 if pd.isna(flight.arrival) else self.rounded(self.minute(flight.arrival))
        return max(0, arrival - max(self.scheduled(flight) + self.minutes(flight, self.filed[flight.flight]), stated))

    def price(self, flight, departure, route):
        settings, rates, given = self.settings, self.types[flight.aircraft], self.given.get(flight.flight)
        leaving, landing, airborne = settings.departure_cost, settings.arrival_cost, settings.airborne_cost
        if settings.costs == "euros":
            leaving = landing = rates.delay_30_minutes_eur / 1800
            airborne = rates.fuel_kg_per_minute * settings.fuel_eur_per_kg
        minutes, fastest = (
            self.minutes(flight, route),
            self.corridor(flight.origin, flight.destination, flight.aircraft)[1],
        )
        cost = (
            leaving * (departure - self.scheduled(flight)) ** 2
            + landing * self.lateness(flight, departure + minutes) ** 2
        )
        if route != self.filed[flight.flight]:
            cost += settings.reroute_cost + airborne * (minutes - fastest)
        if given:
            time = given.departure if pd.isna(given.pinned_departure) else given.pinned_departure
            is_retimed = pd.notna(time) and departure != self.minute(time)
            cost += settings.change_cost * (is_retimed + (route != tuple((given.pinned_route or given.route).split())))
        return flight.priority * cost

    def cancellation(self, flight):
        if self.settings.costs == "euros" and pd.isna(flight.cancellation_cost):
            return flight.priority * self.types[flight.aircraft].cancellation_eur
        return super().cancellation(flight)

    def choices(self, flight):
        """Each (departure, route) that a flight may fly. None is a cancellation."""
        settings, scheduled, given = self.settings, self.scheduled(flight), self.given.get(flight.flight)
        given_routes = {tuple((given.pinned_route or given.route).split())} if given else set()
        if given and given.frozen:
            return [None] if pd.isna(given.departure) else [(self.minute(given.departure), *given_routes)]
        if flight.exempt:
            return [(scheduled, self.filed[flight.flight])]
        routes = (
            given_routes
            if given and given.pinned_route
            else {*self.routes(flight), self.filed[flight.flight], *given_routes}
        )
        shifts = range(-settings.max_early_departure_minutes, settings.max_departure_delay_minutes + 1)
        times = [scheduled + shift for shift in shifts if shift % self.departure_step == 0]
        if given and pd.notna(given.pinned_departure):
            times = [self.minute(given.pinned_departure)]
        elif given and pd.notna(given.not_before):
            times = [time for time in times if time >= self.minute(given.not_before)]
        flown = [
            (time, route)
            for time in times
            for route in sorted(routes)
            if self.lateness(flight, time + self.minutes(flight, route)) <= settings.max_arrival_delay_minutes
            and self.loads(flight, time, route)[1]
        ]
        return [*flown, None]

    def option(self, flight, choice):
        """(cost, cells, departure and arrival)"""
        if choice is None:
            return self.cancellation(flight), Counter(), None
        times = choice[0], choice[0] + self.minutes(flight, choice[1])
        return self.price(flight, *choice), self.loads(flight, *choice)[0], times

    def connects(self, times, fixed):
        return all(
            times[second][0] >= times[first][1] + turnaround
            for first, second, turnaround in self.connections
            if times.get(first) and times.get(second) and not {first, second} <= fixed
        )

    def judge(self, result):
        """(cost, whether the plan keeps every rule)"""
        load, excused, times, cost, is_allowed = Counter(), Counter(), {}, 0, True
        for flight, row in zip(self.flights, result.schedule.itertuples(), strict=True):
            choice = (self.minute(row.departure), tuple(row.route.split())) if row.status == "flown" else None
            own_cost, cells, times[flight.flight] = self.option(flight, choice)
            cost, is_allowed = cost + own_cost, is_allowed and choice in self.choices(flight)
            load.update(cells)
            excused.update(cells if self.is_fixed(flight) else ())
        within = all(count <= max(self.limit_at(*cell), excused[cell]) for cell, count in load.items())
        return cost, is_allowed and within and self.connects(
            times, {f.flight for f in self.flights if self.is_fixed(f)}
        )

    def least_cost(self):
        """By trying everything."""
        menus = {f.flight: [self.option(f, choice) for choice in self.choices(f)] for f in self.flights}
        fixed = {flight.flight: menus.pop(flight.flight)[0] for flight in self.flights if self.is_fixed(flight)}
        excused = sum((cells for _, cells, _ in fixed.values()), Counter())
        cells = {cell for menu in menus.values() for _, cells, _ in menu for cell in cells}
        room = {cell: max(0, self.limit_at(*cell) - excused[cell]) for cell in cells}

        def best_for(menus, times, budget):
            fitting = {
                name: [
                    option
                    for option in menu
                    if all(room[cell] >= count for cell, count in option[1].items())
                    and self.connects(times | {name: option[2]}, set(fixed))
                ]
                for name, menu in menus.items()
            }
            if not fitting:
                return 0
            name = max(fitting, key=lambda name: fitting[name][0][0])
            for cost, cells, own_times in fitting.pop(name):
                if cost + sum(menu[0][0] for menu in fitting.values()) < budget:
                    room.update({cell: room[cell] - count for cell, count in cells.items()})
                    budget = min(budget, cost + best_for(fitting, times | {name: own_times}, budget - cost))
                    room.update({cell: room[cell] + count for cell, count in cells.items()})
            return budget

        menus = {name: sorted(menu, key=lambda option: option[0]) for name, menu in menus.items()}
        rest = best_for(menus, {name: times for name, (_, _, times) in fixed.items()}, math.inf)
        return rest + sum(cost for cost, _, _ in fixed.values())


def oracle_for(scenario):
    usual = atfm.solve(scenario.with_tables(allocations=scenario.allocations[:0]), "as-filed").schedule
    return ManagedOracle(scenario, dict(zip(usual["flight"], usual["route"], strict=True)))
