"""Whole small scenarios with every feature mixed. To add one, write a function of a `Day` and mark it `@feature`."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import product

import networkx as nx
import pandas as pd
import tomli_w

from tests.support.scenarios import from_texts

AIRPORTS = {"AA": "W00", "BB": "W02", "CC": "W22", "DD": "W20"}  # each with its waypoint
SECTORS = ("S1", "S2", "S3")
EXTREMES = (0, 1e-9, 1e9)
FEATURES = []


@dataclass
class Day:
    """A scenario in the making. Each table is a list of rows."""

    pick: random.Random
    start: datetime
    tables: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    graph: nx.Graph = field(default_factory=nx.Graph)

    def time(self, least, most, after=None):
        return (after or self.start) + timedelta(minutes=self.pick.randint(least, most))

    def period(self):
        return {"start": (start := self.time(-30, 180)), "end": self.time(1, self.pick.choice([20, 240]), start)}

    def some(self, table, share):
        return [row for row in self.tables.get(table, ()) if self.pick.random() < share]

    def add(self, table, **row):
        self.tables.setdefault(table, []).append(row)

    def choose(self, **choices):
        self.settings |= {name: self.pick.choice(values) for name, values in choices.items()}

    def route(self, flight):
        """Any route, however far round."""
        ways = sorted(nx.all_simple_paths(self.graph, AIRPORTS[flight["origin"]], AIRPORTS[flight["destination"]]))
        ways = sorted(ways, key=len)[: self.pick.choice([3, None])]
        return " ".join([flight["origin"], *self.pick.choice(ways), flight["destination"]])

    def place(self, kind):
        links = [f"{u}>{v}" for u, v in self.graph.edges]
        names = {"sector": SECTORS, "entry": SECTORS, "waypoint": list(self.graph), "link": links}
        return self.pick.choice(names.get(kind, list(AIRPORTS)))


def feature(chance):
    """Features are applied in the order of this file. Each has its own draws, so a new one leaves the others' alone."""

    def register(function):
        FEATURES.append((function, chance))
        return function

    return register


def mixed_day(seed):
    day = Day(random.Random(seed), datetime(2026, 1, 5, (0, 8, 23)[seed % 3]))
    for function, chance in FEATURES:
        day.pick = random.Random(f"{seed} {function.__name__}")
        if day.pick.random() < chance:
            function(day)
    texts = {
        f"{name}.csv": pd.DataFrame(rows).to_csv(index=False, date_format="%Y-%m-%d %H:%M")
        for name, rows in day.tables.items()
    }
    return from_texts(texts | {"settings.toml": tomli_w.dumps(day.settings)})


@feature(1)
def network(day):
    pick, degrees = day.pick, day.pick.choice([0.3, 0.9])
    for row, column in product(range(3), repeat=2):
        day.add("waypoints", waypoint=f"W{row}{column}", lat=row * degrees, lon=100 + column * degrees)
    day.graph = nx.relabel_nodes(nx.grid_2d_graph(3, 3), lambda node: "W{}{}".format(*node))
    for airport, waypoint in AIRPORTS.items():
        lat, lon = ((1.4 * int(digit) - 0.4) * degrees for digit in waypoint[1:])
        day.add("airports", airport=airport, lat=lat, lon=100 + lon, departure_capacity=pick.choice([None, None, 1, 3]))
    for tail, head in [*AIRPORTS.items(), *day.graph.edges]:
        day.add("links", **{"from": tail, "to": head, "sector": pick.choice([*SECTORS, ""])})
    for sector in SECTORS:
        day.add("sectors", sector=sector, capacity=pick.choice([1, 2, 3, 4, 10]))
    day.add("aircraft", aircraft="A320", min_speed_kt=420, max_speed_kt=480)
    day.add("aircraft", aircraft="AT76", min_speed_kt=240, max_speed_kt=280)
    day.choose(
        beta=[0.5, 0.5, 0.8, 0.9], sector_volume_sigma=[0, 0.6], sector_capacity_sigma=[0, 0.3], link_sigma=[0.5]
    )


@feature(1)
def flights(day):
    pick, minutes = day.pick, day.pick.choice([0, 30, 180])
    for number in range(pick.choice([1, 3, 6, 9, 14, 25])):
        (origin, destination), departure = pick.sample(sorted(AIRPORTS), 2), day.time(0, minutes)
        arrival = pick.choice([None, None, day.time(20, 200, departure)])
        trip = {"origin": origin, "destination": destination, "departure": departure, "arrival": arrival}
        day.add("flights", flight=f"F{number}", aircraft=pick.choice(["A320", "AT76"]), **trip)


@feature(0.7)
def windows(day):
    day.choose(
        time_step_minutes=[1, 1, 5, 10],
        departure_step_minutes=[1, 1, 5],
        max_early_departure_minutes=[0, 0, 15],
        max_departure_delay_minutes=[0, 30, 120],
        max_arrival_delay_minutes=[0, 20, 150],
        max_detour_minutes=[0, 15, 40],
    )


@feature(0.35)
def counting_by_slot(day):
    day.settings["counting"] = "slot"


@feature(0.3)
def margins_from_flights(day):
    day.choose(margins=["flights"], departure_error_sigma_minutes=[0, 3, 8], departure_error_correlation=[0, 0.5])


@feature(0.3)
def euros(day):
    day.choose(costs=["euros"], fuel_eur_per_kg=[0, 1])


@feature(0.4)
def rotations(day):
    day.choose(turnaround_minutes=[0, 20, 45])
    for number, flight in enumerate(day.some("flights", 0.3)):
        flight["tail"] = f"T{number}"
        for leg in range(day.pick.randint(1, 2)):
            onward = day.pick.choice(sorted(AIRPORTS.keys() - {flight["destination"]}))
            trip = {"origin": flight["destination"], "destination": onward, "arrival": None}
            flight = flight | trip | {"flight": f"R{number}{leg}", "departure": day.time(25, 90, flight["departure"])}
            day.add("flights", **flight)


@feature(0.4)
def filed_routes(day):
    day.choose(reroute_cost=[0, 90], airborne_cost=[0, 2.5])
    for flight in day.some("flights", 0.5):
        flight["route"] = day.route(flight)


@feature(0.3)
def exempt_flights(day):
    for flight in day.some("flights", 0.25):
        flight["exempt"] = True


@feature(0.5)
def measures(day):
    for number, kind in enumerate(day.pick.choices(["departure", "arrival", "entry", "waypoint"], k=3)):
        rate = {"count": day.pick.choice([0, 1, 1, 3, 20]), "per_minutes": day.pick.choice([1, 4, 15, 60])}
        flights = day.pick.choice([{}, {}, {"origins": "AA BB"}, {"destinations": "DD"}])
        at, period = day.pick.choice(["*", day.place(kind)]), day.pick.choice([{}, day.period()])
        day.add("measures", measure=f"M{number}", kind=kind, at=at, **rate, **period, **flights)


@feature(0.3)
def hourly_entries(day):
    for sector in day.some("sectors", 0.6):
        sector["entries_per_hour"] = day.pick.choice([4, 10])


@feature(0.4)
def events(day):
    for kind in day.pick.sample(["sector", "link", "waypoint", "departure", "arrival"], 2):
        day.add("events", kind=kind, name=day.place(kind), **day.period(), capacity=day.pick.choice([1, 2, 20]))


@feature(0.4)
def closures(day):
    for kind in day.pick.sample(["sector", "link", "waypoint", "departure", "arrival"], 2):
        day.add("events", kind=kind, name=day.place(kind), **day.period(), capacity=0)


@feature(0.4)
def pins_and_given_slots(day):
    """Times are whole multiples of 10 minutes from the schedule, which every step above divides."""
    day.choose(change_cost=[0, 300, 1e5])
    for flight in day.some("flights", 0.4):
        delay = day.pick.randrange(0, day.settings.get("max_departure_delay_minutes", 120) + 1, 10)
        time, route = flight["departure"] + timedelta(minutes=delay), day.route(flight)
        given, pins = {"departure": time, "route": route}, ({"pinned_departure": time}, {"pinned_route": route})
        held = day.pick.choice([given, given | {"frozen": True}, *pins, pins[0] | pins[1]])
        day.add("allocations", flight=flight["flight"], **held)


@feature(0.4)
def priorities(day):
    for flight in day.some("flights", 0.5):
        flight |= {"priority": day.pick.choice([0.5, 2, 3]), "cancellation_cost": day.pick.choice([None, 150])}


@feature(0.3)
def extreme_priorities(day):
    for flight in day.some("flights", day.pick.choice([0.3, 1])):
        flight["priority"] = day.pick.choice(EXTREMES)


@feature(0.3)
def extreme_weights(day):
    weights = [f"{name}_cost" for name in ("departure", "arrival", "cancellation", "airborne", "reroute", "change")]
    day.choose(**dict.fromkeys(day.pick.sample(weights, day.pick.randint(1, 4)), EXTREMES))


@feature(1)
def effort(day):
    day.choose(time_limit_seconds=[1e-6, 2, 2, 2, 2], gap=[0.01, 0.01, 0.3])
