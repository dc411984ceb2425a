"""Small scenarios, written as a user would write them."""

import random
from functools import cache

import pytest

from atfm_core.scenario.reading import scenario_from_files

COUNTINGS = ("minute", "slot")
# At 60 kt a nautical mile takes a minute. AAA → P → Q → BBB takes 30; the way round by R takes 34.
LINE = {
    "airports.csv": "airport,lat,lon\nAAA,0,0\nBBB,0,0.5\n",
    "waypoints.csv": "waypoint,lat,lon\nP,0,0.1\nQ,0,0.4\nR,0.1,0.25\n",
    "links.csv": "from,to,length_nm,sector\nAAA,P,5,\nP,Q,20,MID\nQ,BBB,5,\nP,R,12,NORTH\nR,Q,12,NORTH\n",
    "sectors.csv": "sector,capacity\nMID,9\nNORTH,9\n",
    "aircraft.csv": "aircraft,min_speed_kt,max_speed_kt\nSLOW,50,70\n",
    "flights.csv": "flight,origin,destination,aircraft,departure\nF1,AAA,BBB,SLOW,2026-01-05 08:00\n",
    "settings.toml": "beta = 0.5\nseparation_nm = 1\ngap = 0\n",
}


def from_texts(texts):
    encoded = {name: text.encode() if isinstance(text, str) else text for name, text in texts.items()}
    return scenario_from_files({name: (lambda data=data: data) for name, data in encoded.items()}, "test")


def line(**tables):
    """The line network, with some tables replaced: `line(sectors="...")`."""
    return from_texts(LINE | {f"{name}.csv": text for name, text in tables.items()})


def by_slot(scenario):
    return scenario.with_settings(counting="slot")


def flights(*rows, columns=""):
    """Flights from AAA to BBB. A row is a departure's clock time, then values for `columns`."""
    lines = [f"F{number},AAA,BBB,SLOW,2026-01-05 {row}" for number, row in enumerate(rows, start=1)]
    return "\n".join([f"flight,origin,destination,aircraft,departure{',' if columns else ''}{columns}", *lines])


def events(*rows):
    """Rows are (kind, name, start, end, capacity), with clock times."""
    lines = [
        f"{kind},{name},2026-01-05 {start},2026-01-05 {end},{capacity}" for kind, name, start, end, capacity in rows
    ]
    return "\n".join(["kind,name,start,end,capacity", *lines])


def write_folder(folder, texts):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return folder


def seeds_and_countings(seeds):
    return pytest.mark.parametrize(("seed", "counting"), [(seed, each) for each in COUNTINGS for seed in seeds])


@cache
def random_scenario(seed, most_flights=6, counting="minute"):
    """A congested network that is small enough for brute force, and that uses every part of the model."""
    pick = random.Random(seed)
    waypoints, airports = [f"W{i}" for i in range(pick.randint(3, 5))], ["A", "B", "C"]
    ends = {tuple(sorted((waypoints[i], pick.choice(waypoints[:i])))): "true" for i in range(1, len(waypoints))}
    for _ in range(3):
        ends.setdefault(tuple(sorted(pick.sample(waypoints, 2))), pick.choice(["true", "true", "false"]))
    ends |= {(airport, waypoint): "true" for airport in airports for waypoint in pick.sample(waypoints, 2)}
    if pick.random() < 0.3:
        ends["A", "B"] = "false"

    def maybe(*values, chance=0.3):
        return pick.choice(values) if pick.random() < chance else ""

    def clock(minute):
        return f"2026-01-0{5 + minute // 1440} {minute % 1440 // 60:02}:{minute % 60:02}"

    def table(header, rows):
        return "\n".join([header, *(",".join(map(str, row)) for row in rows)])

    start, trips = pick.choice([3, 480, 1425]), []
    for number in range(pick.randint(3, most_flights)):
        minute = start + pick.randint(0, 14)
        trip = [*pick.sample(airports, 2), pick.choice(["FAST", "SLOW"]), clock(minute), maybe(clock(minute + 35))]
        trip += [maybe(0.5, 2, 3), maybe(150, 900), maybe("true", chance=0.12)]
        trips.append([f"F{number}", *(trips[-1][1:] if trips and pick.random() < 0.3 else trip)])
    names = {"sector": ["S1", "S2"], "waypoint": waypoints, "link": [f"{u}>{v}" for u, v in ends]}
    names |= {"departure": airports, "arrival": airports}
    happenings, errors = [], []
    for kind in pick.choices(list(names), k=pick.randint(0, 3)):
        begins = start + pick.randint(0, 30)
        happenings.append(
            [
                kind,
                pick.choice(names[kind]),
                clock(begins),
                clock(begins + pick.randint(1, 25)),
                pick.choice([0, 0, 1, 4]),
            ]
        )
    for kind in pick.sample(["link", "waypoint", "sector_volume", "sector_capacity"], pick.randint(0, 2)):
        period = pick.choice([["", ""], [clock(start + 7), clock(start + 26)]])
        errors.append(
            [kind, pick.choice(names[kind.split("_")[0]]), pick.choice([-1, 0, 0.6]), pick.choice([0, 0.8]), *period]
        )
    settings = {
        "slot_minutes": (slot := pick.choice([5, 10, 10, 15])),
        "time_step_minutes": pick.choice([1, 1, 5, slot]),
        "max_early_departure_minutes": pick.choice([0, 0, 12]),
        "max_departure_delay_minutes": pick.choice([10, 25]),
        "max_arrival_delay_minutes": pick.choice([12, 40]),
        "max_detour_minutes": pick.choice([0, 6, 12]),
        "separation_minutes": pick.choice([2, 4]),
        "arrival_cost": pick.choice([1, 1, 0.37, 0]),
        "departure_cost": pick.choice([1, 1, 2.5, 0]),
        "cancellation_cost": pick.choice([700, 5000]),
        **{f"beta_{kind}": pick.choice([0.3, 0.5, 0.8]) for kind in ("link", "sector", "waypoint")},
        "sector_volume_sigma": 0.6,
        "sector_capacity_sigma": 0.4,
        "sector_capacity_mean": pick.choice([0, 0.5]),
        "link_sigma": 0.5,
        "gap": 0,
        "seed": seed,
        "counting": f'"{counting}"',
        "departure_step_minutes": (1, 1, 2, 3)[seed % 4],
    }
    links = [
        (u, v, round(pick.uniform(15, 70), 1), pick.choice(["S1", "S2", ""]), both, maybe(240), maybe(1, 2))
        for (u, v), both in ends.items()
    ]
    return from_texts(
        {
            "airports.csv": table(
                "airport,lat,lon,departure_capacity,arrival_capacity",
                [(a, i, 0, maybe(1, 2), maybe(1, 2)) for i, a in enumerate(airports)],
            ),
            "waypoints.csv": table(
                "waypoint,lat,lon,capacity", [(w, i, 1, maybe(1, 2)) for i, w in enumerate(waypoints)]
            ),
            "links.csv": table("from,to,length_nm,sector,two_way,max_speed_kt,capacity", links),
            "sectors.csv": table("sector,capacity", [(name, pick.randint(1, 3)) for name in names["sector"]]),
            "aircraft.csv": "aircraft,min_speed_kt,max_speed_kt\nFAST,400,440\nSLOW,280,320",
            "flights.csv": table(
                "flight,origin,destination,aircraft,departure,arrival,priority,cancellation_cost,exempt", trips
            ),
            "events.csv": table("kind,name,start,end,capacity", happenings),
            "uncertainty.csv": table("kind,name,mean,sigma,start,end", errors),
            "settings.toml": "\n".join(f"{name} = {value}" for name, value in settings.items()),
        }
    )
