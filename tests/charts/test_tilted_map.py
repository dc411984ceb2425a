import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from atfm_core import solve
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.tilted_map import Look, flows, tilted_map
from atfm_core.reporting.briefing import Briefing

COLOURS = ("paper", "ink", "faint", "sea", "land", "coast", "block", "full", "over", "planned")
LOOK = Look(1000, 500, dict.fromkeys(COLOURS, "#336699"))


def layers_of(scene, minute):
    deck = json.loads(tilted_map(scene, minute, LOOK).to_json())
    return {layer["id"]: layer["data"] for layer in deck["layers"]}


@pytest.fixture(scope="module")
def briefing(grid_result):
    return Briefing(grid_result)


@pytest.mark.parametrize("filed", [True, False])
def test_a_sector_stands_above_the_limits_line_just_when_it_is_over_its_limit(briefing, filed):
    layers = layers_of(Scene(briefing, filed=filed), None)
    [line] = {corner[2] for limit in layers["limits"] for corner in limit["path"]}
    assert len(layers["sectors"]) == 4
    for block in layers["sectors"]:
        load, limit = (float(part.split()[-1]) for part in block["words"].split(","))
        assert block["height"] == pytest.approx(line * min(load / limit, 4), abs=1)
        assert (block["height"] > line) == ("Over its limit" in block["words"])
    assert any(block["height"] > line for block in layers["sectors"]) == filed


@pytest.mark.parametrize("minute", [0, 45, 100])
def test_the_arcs_are_the_flights_in_the_air(briefing, minute):
    flights, table = briefing.result.scenario.flights, flows(Scene(briefing), minute)
    for side, legs in (("filed", briefing.filed_legs), ("planned", briefing.legs)):
        expected = Counter(
            (flights["origin"][flight], flights["destination"][flight])
            for flight, own in legs.groupby("flight")
            if own["enters"].min() <= minute < own["leaves"].max()
        )
        assert +Counter(table.set_index(["origin", "destination"])[side].to_dict()) == expected


def test_an_empty_sky_has_flat_sectors_and_no_arcs(briefing):
    layers = layers_of(Scene(briefing), 100_000)
    assert layers["flows"] == []
    assert {block["height"] for block in layers["sectors"]} == {0}


def test_chosen_flights_alone_have_arcs(briefing):
    [arc] = layers_of(Scene(briefing, np.array([3])), None)["flows"]
    assert arc["words"].endswith("1 flight in the day as filed, 1 as planned")


def test_a_scenario_without_outlines_is_drawn_and_its_names_are_never_expressions(grid_result):
    scenario = grid_result.scenario
    names = pd.Series("@@=alert(1)", scenario.sectors.index, dtype=str)
    bare = replace(scenario, outlines={}, sectors=scenario.sectors.assign(name=names))
    blocks = layers_of(Scene(Briefing(solve(bare, method="fcfs"))), 60)["sectors"]
    assert len(blocks) == 4
    assert all(block["words"].startswith("\u2060@@=alert(1)") for block in blocks)
