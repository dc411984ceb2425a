"""The flown day again, slowly and plainly, from a result's tables and the rules in docs/model.md."""

import math
from collections import defaultdict
from fnmatch import fnmatch
from itertools import pairwise

import pandas as pd

from atfm_core.planning.result import problem_of

_REGIONAL, _NARROW_BODY = (974, 24.6, 8.2, 15000), (2162, 40.1, 11.7, 55000)


def _minute(time):
    return None if pd.isna(time) else int(time.timestamp()) // 60


class PlainDay:
    """Times are minutes since 1970. Capacities come from the tables, and only the connections from the model."""

    def __init__(self, result):
        self.scenario, self.settings, self.result = result.scenario, result.scenario.settings, result
        self.slot, self.step = self.settings.slot_minutes, self.settings.time_step_minutes
        problem, names = problem_of(result), result.scenario.flights["flight"].tolist()
        self.origin = _minute(problem.timeline.start)
        self.filed = dict(zip(names, problem.flights.filed_minutes.tolist(), strict=True))
        self.plan = {row.flight: row for row in result.schedule.itertuples() if row.status == "flown"}
        pairs = zip(problem.connections.first, problem.connections.second, problem.connections.turnaround, strict=True)
        self.inbound = {names[b]: (names[a], int(turn)) for a, b, turn in pairs if names[a] in self.plan}
        self.events, self.links = list(self.scenario.events.itertuples()), {}
        for link in self.scenario.links.to_dict("records"):
            self.links[link["from"], link["to"]] = link
            if link["two_way"]:
                self.links[link["to"], link["from"]] = link
        self.airports = self.scenario.airports.set_index("airport").to_dict("index")

    def capacity(self, kind, name, usual, minute):
        start = minute - (minute - self.origin) % self.slot
        stated = [
            event.capacity
            for event in self.events
            if (event.kind, event.name) == (kind, name)
            and _minute(event.start) < start + self.slot
            and start < _minute(event.end)
        ]
        return min(stated, default=math.inf if pd.isna(usual) else usual)

    def measures(self, kind, airport):
        """(airports, flights, minutes, start, end) of each rate there."""
        stated = [
            (row.at.split(), row.count, row.per_minutes, _minute(row.start) or -math.inf, _minute(row.end) or math.inf)
            for row in self.scenario.measures.itertuples()
            if row.kind == kind and not (row.origins or row.destinations or row.waypoints)
        ]
        if pd.notna(hourly := self.airports[airport][f"{kind}s_per_hour"]):
            stated.append(([airport], math.floor(hourly), 60, -math.inf, math.inf))
        for patterns, count, per, start, end in stated:
            if airport in (places := [name for name in self.airports if any(fnmatch(name, each) for each in patterns)]):
                yield places, count, int(per), start, end
                if per > self.slot and count:
                    yield places, math.ceil(count * self.slot / per), self.slot, start, end

    def has_room(self, kind, airport, minute, passed):
        own, period = passed[kind, airport], self.slot if self.settings.counting == "slot" else self.step
        usual = self.airports[airport][f"{kind}_capacity"]
        for first in range(minute - self.slot + 1, minute + 1):
            if (first - self.origin) % period == 0:
                limit = max(self.capacity(kind, airport, usual, each) for each in (first, first + self.slot - 1))
                if sum(first <= time < first + self.slot for time in own) + 1 > limit + 1e-9:
                    return False
        for places, count, per, start, end in self.measures(kind, airport):
            times = [time for place in places for time in passed[kind, place] if start <= time < end]
            windows = range(minute - per + 1, minute + 1) if start <= minute < end else ()
            if any(sum(first <= time < first + per for time in times) >= count for first in windows):
                return False
        return True

    def fly_route(self, row, take_off, speed):
        """(minutes, whether it meets a closure)"""
        times = [_minute(time) for time in self.result.trajectories.query("flight == @row.flight")["time"]]
        aircraft = self.scenario.aircraft.set_index("aircraft").loc[row.aircraft]
        cruise, legs, minutes = (aircraft.min_speed_kt + aircraft.max_speed_kt) / 2, [*pairwise(row.route.split())], 0
        for ends, (enters, leaves) in zip(legs, pairwise(times), strict=True):
            limit = math.inf if pd.isna(limit := self.links[ends]["max_speed_kt"]) else limit
            minutes += (leaves - enters) * min(cruise, limit) / min(speed, limit)
        flown = [take_off + round((time - times[0]) * minutes / (times[-1] - times[0]), 6) for time in times]
        sectors, waypoints = (
            dict(self.scenario.tables[f"{kind}s"][[kind, "capacity"]].to_numpy()) for kind in ("sector", "waypoint")
        )
        met = []
        for ends, (enters, leaves) in zip(legs, pairwise(flown), strict=True):
            link = self.links[ends]
            for minute in range(math.ceil(enters), math.ceil(leaves)):
                met.append(self.capacity("link", ">".join(ends), link["capacity"], minute))
                met.append(self.capacity("sector", link["sector"], sectors.get(link["sector"]), minute))
            if ends[1] in waypoints:
                met.append(self.capacity("waypoint", ends[1], waypoints[ends[1]], math.floor(leaves)))
        return max(math.floor(minutes + 0.5), 1), 0 in met

    def fly(self, lateness, slot_errors, speeds):
        """By flight: its figures. The three are by flight too."""
        passed, done, landed, waiting = defaultdict(list), {name: {} for name in self.plan}, {}, []
        rows = {name: (_minute(row.departure), number) for number, (name, row) in enumerate(self.plan.items())}

        def get_ready(name):
            row, (before, turnaround) = self.plan[name], self.inbound.get(name, (None, 0))
            scheduled, slot = _minute(row.scheduled_departure), _minute(row.departure)
            ready = min(scheduled, slot) + lateness[name]
            able = max(ready, landed[before] + turnaround) if before else ready
            wants = max(able, slot + slot_errors[name]) if slot != scheduled else able
            done[name] |= {"knock_on_minutes": able - ready, "slot_wait_minutes": wants - able}
            done[name]["missed_slots"] = slot != scheduled and able > slot + 10
            waiting.append((wants, "departure", rows[name], name))

        for name in self.plan.keys() - self.inbound.keys():
            get_ready(name)
        while waiting:
            waiting.remove(turn := min(waiting))
            wanted, kind, _, name = turn
            row, minute, own = self.plan[name], wanted, done[name]
            airport, latest = (
                (row.origin, math.inf)
                if kind == "departure"
                else (row.destination, wanted + self.settings.max_holding_minutes)
            )
            while minute <= latest and not self.has_room(kind, airport, minute, passed):
                minute += 1
            if minute <= latest:
                passed[kind, airport].append(minute)
            if kind == "departure":
                flying, own["deviations"] = self.fly_route(row, minute, speeds[name])
                own["runway_queue_minutes"] = minute - wanted
                waiting.append(
                    (minute + flying + own["deviations"] * self.settings.deviation_minutes, "arrival", rows[name], name)
                )
                continue
            landed[name] = min(minute, latest)
            own |= {"holding_minutes": landed[name] - wanted, "diversions": minute > latest}
            own["arrival_delay_minutes"] = max(0, landed[name] - _minute(row.scheduled_departure) - self.filed[name])
            own["cost_eur"] = self.cost(row, own)
            for onward, (before, _) in self.inbound.items():
                if before == name and onward in self.plan:
                    get_ready(onward)
        return done

    def cost(self, row, own):
        stated = self.scenario.aircraft.set_index("aircraft").loc[row.aircraft]
        is_slow = stated.min_speed_kt + stated.max_speed_kt < 2 * 370
        delay, flying, taxiing, diversion = _REGIONAL if is_slow else _NARROW_BODY
        delay, flying = stated.fillna({"delay_30_minutes_eur": delay, "fuel_kg_per_minute": flying})[
            ["delay_30_minutes_eur", "fuel_kg_per_minute"]
        ]
        detour = max(0, _minute(row.arrival) - _minute(row.departure) - self.filed[row.flight])
        in_the_air = own["holding_minutes"] + detour + own["deviations"] * self.settings.deviation_minutes
        fuel = self.settings.fuel_eur_per_kg * (flying * in_the_air + taxiing * own["runway_queue_minutes"])
        return delay * (own["arrival_delay_minutes"] / 30) ** 1.75 + fuel + diversion * own["diversions"]
