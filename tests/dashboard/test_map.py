"""What the browser is sent, against a hand-worked day; and the map's page, with clicks given as their spots."""

import base64
import json
from datetime import datetime

import numpy as np

import atfm_core as atfm
from atfm_core.charts.geometry import Frame
from atfm_core.charts.map_scene import Scene
from atfm_core.dashboard.map import payload
from atfm_core.dashboard.map.component import read_click
from atfm_core.dashboard.map.maps import opening
from atfm_core.dashboard.map.spot import Place, Spot
from atfm_core.reporting.briefing import Briefing
from tests.support.scenarios import events, flights, line


def read(part):
    def unpacked(value):
        if "packed" not in value:
            return value
        return (np.frombuffer(base64.b64decode(value["packed"]), value["type"]) / value["perUnit"]).tolist()

    return json.loads(part["json"], object_hook=unpacked)


def test_the_map_has_the_trouble_as_filed_and_the_motion_of_both_days():
    briefing = Briefing(
        atfm.solve(line(flights=flights("08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,0\n"))
    )
    filed, planned = (read(payload.whole_day(Scene(briefing, filed=is_filed))) for is_filed in (True, False))
    assert [[day["sectors"][0][name] for name in ("state", "load", "limit")] for day in (filed, planned)] == [
        [2, 2, 1],
        [1, 1, 1],
    ]
    links = briefing.problem.network.links
    assert {link: count for link, count in zip(links, filed["flows"], strict=True) if count} == {
        "AAA>P": 2,
        "P>Q": 2,
        "Q>BBB": 2,
    }
    motion = read(payload.motion(Scene(briefing)))
    assert (motion["filed"]["delay"], sorted(motion["planned"]["delay"])) == ([0, 0], [0, 20])
    assert (motion["tracks"]["lengths"], motion["tracks"]["minutes"]) == ([3], [5, 20, 5])


def test_the_map_opens_in_the_middle_of_an_event():
    scene = Scene(Briefing(atfm.solve(line(events=events(("sector", "NORTH", "08:20", "08:40", 0))))))
    (event,) = read(payload.whole_day(scene))["events"]
    assert (event["title"], event["start"], event["end"], event["places"]["sectors"]) == (
        "Sector NORTH: closed",
        20,
        40,
        [1],
    )
    assert opening(scene)["minute"] == 30


def test_a_click_is_read_as_a_place_a_position_and_a_time():
    problem = Briefing(atfm.solve(line())).problem
    click = {"kind": "point", "number": problem.network.points.get_loc("BBB"), "lat": 1, "lon": 190, "minute": 15}
    assert read_click(problem, click) == Spot(Place("airport", "BBB"), 1, -170, datetime(2026, 1, 5, 8, 15))
    assert read_click(problem, click | {"number": 99, "minute": None}) == Spot(None, 1, -170)


def test_a_few_far_airports_do_not_make_the_rest_small():
    positions = np.array([[-120, 35], [-100, 45], [-75, 40], [-158, 21]])
    whole = Frame(-158.5, 20.5, -74.5, 45.5)
    assert whole.bulk(positions, np.array([100, 100, 100, 2])) == Frame(-120.5, 34.5, -74.5, 45.5)
    assert whole.bulk(positions, np.array([100, 100, 100, 50])) == whole


def test_a_place_offers_its_load_and_a_what_if_that_starts_there(arrive):
    user = arrive("map", "sample=shuttles&method=fcfs")
    user.wait_for_plan()
    user.set("selectbox", "Find a place", "Penang (WMKP)")
    assert "at Penang (WMKP)" in user.words()
    user.press("Ground stop")
    assert user.find("selectbox", "Airport").value == ("arrival", "WMKP")

    user.go_to("map")
    user.press("Storm")
    assert "would meet it as filed" in user.words()
    user.press("Add and solve")
    assert "Storm at Penang" in user.wait_for_plan()
    closed = user.session.briefing.result.scenario.events.query("kind == 'arrival'")
    assert "WMKP" in set(closed["name"])
