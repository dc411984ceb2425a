import itertools
import math
import random
import re
from collections import Counter
from pathlib import Path

import highspy
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.methods.demand import Demand
from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE
from atfm_core.methods.link_flow.decomposition import Trajectory, assign_flights, trace_trajectories
from atfm_core.methods.link_flow.in_play import count_variables, whole_model
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.mwis.graph import dependency_graph, independent_sets
from atfm_core.model.problem import build_problem
from atfm_core.reporting.methods_table import methods_table
from tests.support.bounds import solved_with_proof
from tests.support.oracle import Oracle
from tests.support.scenarios import flights, line, random_scenario, seeds_and_countings

_BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
REFERENCE = pd.concat(
    pd.read_csv(_BENCHMARKS / name).assign(counting=counting)
    for counting, name in (("slot", "reference.csv"), ("minute", "reference-minute.csv"))
).query("scenario != 'asean-region'")


@seeds_and_countings(range(400, 440))
def test_link_flows_bound_is_below_the_optimum_and_every_feasible_plan_is_above(seed, counting):
    scenario = random_scenario(seed, counting=counting)
    link_flow, proved = solved_with_proof(scenario, "link-flow")
    optimum = Oracle(scenario).optimum(link_flow)
    assert proved <= optimum + 1e-6
    for result in (link_flow, atfm.solve(scenario, "mwis"), atfm.solve(scenario, "fcfs")):
        assert result.cost >= optimum - 1e-6
    movable = scenario.flights[~scenario.flights["exempt"]].drop(columns="flight").drop_duplicates()
    if not movable.duplicated(["origin", "destination", "aircraft"]).any():  # then it knows who is who
        assert (proved, link_flow.cost) == pytest.approx((optimum, optimum))


def test_link_flow_solves_the_grid():
    result = atfm.solve(atfm.load("grid").with_settings(beta=0.5, gap=0, time_limit_seconds=300), "link-flow")
    assert (result.status, result.cost) == ("optimal", 4000)


def test_a_hopeless_link_flow_model_is_refused_with_what_to_change():
    with pytest.raises(atfm.InputError, match=r"variables.*counting to 'slot'.*max_detour_minutes.*time_step_minutes"):
        atfm.solve(atfm.load("asean-double"), "link-flow")


def test_link_flow_solves_asean_with_its_detours_from_a_small_part_of_the_model():
    scenario, stages = atfm.load("asean").with_settings(beta=0.5, counting="slot", time_limit_seconds=300), []
    result = atfm.solve(scenario, "link-flow", progress=lambda now: stages.append(now.stage))
    known = REFERENCE.query("scenario == 'asean' and beta == 0.5 and counting == 'slot'").iloc[0]
    assert result.lower_bound <= known["best_known_cost"]
    assert known["lower_bound"] <= result.cost <= 1.01 * known["best_known_cost"]
    built = [int(size.replace(",", "")) for size in re.findall(r"over ([\d,]+) variables", " ".join(stages))]
    assert max(built) < count_variables(whole_model(Demand.of(build_problem(scenario)))) / 50


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_exported_model_has_the_hand_worked_optimum(tmp_path, name):
    scenario = line(flights=flights("08:00", "08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,1\n")
    atfm.export_model(line(), tmp_path / name)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(atfm.export_model(scenario, tmp_path / name)))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(4**2 + 2 * 20**2)
    (tmp_path / name).write_text("mine")
    with pytest.raises(atfm.InputError, match="did not write it"):
        atfm.export_model(scenario, tmp_path / name)


def test_merged_flows_are_split_without_overtaking():
    minutes = {0: 15, 1: 5, 2: 5, 3: 20, 4: 10}
    turns = {(DEPARTURE, 0, 0): 1, (DEPARTURE, 1, 10): 2, (0, 2, 15): 1, (1, 2, 15): 2, (2, 3, 20): 2, (2, 4, 20): 1}
    turns |= {(3, ARRIVAL, 40): 2, (4, ARRIVAL, 30): 1}
    assert Counter(trace_trajectories(turns, minutes)) == {(0, 30, (0, 2, 4)): 1, (10, 40, (1, 2, 3)): 2}


@pytest.mark.parametrize("seed", range(25))
def test_algorithm_1_matches_trying_every_set_of_cancellations(seed):
    pick = random.Random(seed)
    rows = [(10 * pick.randint(0, 4), pick.choice([1, 2]), pick.choice([900, 5000])) for _ in range(5)]
    scenario = line(flights=flights(*(f"08:{m:02},{p},{c}" for m, p, c in rows), columns="priority,cancellation_cost"))
    problem = build_problem(scenario.with_settings(max_departure_delay_minutes=30))
    offset = problem.flights.scheduled[0] - rows[0][0]
    flown = [(d, d + pick.choice([30, 34])) for d in (10 * pick.randint(0, 6) for _ in range(pick.randint(0, 5)))]

    def cost(assignment):
        total = 0
        for flight, (scheduled, priority, cancellation) in enumerate(rows):
            if flight not in assignment:
                total += priority * cancellation
                continue
            delay, late = assignment[flight][0] - scheduled, assignment[flight][1] - scheduled - 30
            total += priority * (delay**2 + late**2) if 0 <= delay <= 30 else math.inf
        return total

    kept = itertools.chain.from_iterable(itertools.combinations(range(5), n) for n in range(len(flown) + 1))
    least = min(
        cost(dict(zip(who, ways, strict=True))) for who in kept for ways in itertools.permutations(flown, len(who))
    )
    found = assign_flights(problem, range(5), [Trajectory(d + offset, a + offset, ()) for d, a in flown])
    assert cost({flight: (t.departure - offset, t.arrival - offset) for flight, t in found.items()}) == least


def test_each_flight_gets_a_window_of_half_a_slot_each_way():
    row = atfm.solve(line(), "link-flow").schedule.iloc[0]
    assert (f"{row.departure_window_start:%H:%M}", f"{row.departure_window_end:%H:%M}") == ("07:55", "08:05")


@seeds_and_countings(range(500, 545))
def test_sub_flows_are_joined_exactly_where_they_can_compete(seed, counting):
    scenario = random_scenario(seed, counting=counting)
    oracle, problem = Oracle(scenario), build_problem(scenario)
    as_filed = oracle.flown(atfm.solve(scenario, "as-filed"))
    exempt = Counter(cell for flight, _, cells, _ in as_filed if flight.exempt for cell in cells)

    def places(cell):
        return max(oracle.limit_at(*cell) - exempt[cell], 0)

    demand = Demand.of(problem)
    can_hold = [
        {cell for _, cells in oracle.options(oracle.flights[flight]) if all(map(places, cells)) for cell in cells}
        for flight in demand.flights
    ]
    holders = Counter(cell for cells in can_hold for cell in cells)
    competing = {
        frozenset(demand.sub_flow[[one, other]].tolist())
        for one, other in itertools.combinations(range(len(can_hold)), 2)
        if demand.sub_flow[one] != demand.sub_flow[other]
        and any(holders[cell] > places(cell) for cell in can_hold[one] & can_hold[other])
    }
    assert set(map(frozenset, dependency_graph(demand, Monitor(np.inf)).edges)) == competing


def test_flights_hours_apart_are_independent_and_the_earlier_weighs_more():
    scenario = line(flights=flights("08:10", "08:00", "16:00"), sectors="sector,capacity\nMID,1\nNORTH,0\n")
    graph = dependency_graph(Demand.of(build_problem(scenario)), Monitor(np.inf))
    assert (list(graph.edges), independent_sets(graph)) == ([(0, 1)], [[0, 2], [1]])
    assert atfm.solve(scenario, "mwis").schedule["departure_delay_minutes"].tolist() == [10, 0, 0]


def test_each_set_is_independent_and_follows_right_after_its_heavier_neighbours():
    graph = nx.gnp_random_graph(40, 0.1, seed=1)
    nx.set_node_attributes(graph, {vertex: vertex for vertex in graph}, "weight")
    sets = independent_sets(graph)
    assert len(sets) < len(graph) / 3
    for chosen in sets:
        assert not graph.subgraph(chosen).edges
        assert set(chosen) == {vertex for vertex in graph if all(other < vertex for other in graph[vertex])}
        graph.remove_nodes_from(chosen)
    assert not graph


@pytest.mark.parametrize(
    "case", list(REFERENCE.itertuples()), ids=lambda case: f"{case.scenario}-{case.beta}-{case.counting}"
)
def test_mwis_beats_first_come_first_served_and_cancels_no_more(case):
    scenario = atfm.load(case.scenario).with_settings(beta=case.beta, counting=case.counting)
    mwis, fcfs = (atfm.solve(scenario, method).summary for method in ("mwis", "fcfs"))
    assert mwis["cost"] < fcfs["cost"]
    assert mwis["cancelled"] <= fcfs["cancelled"]


def test_table_1_gives_each_gap_on_the_plans_cost_and_on_cancelling_all():
    scenario = line(flights=flights("08:00", "08:00"), sectors="sector,capacity\nMID,1\nNORTH,1\n")
    outcomes = {method: atfm.solve(scenario, method) for method in ("optimal", "fcfs", "as-filed")}
    table = methods_table(outcomes | {"link-flow": "stopped"}).set_index("method")
    detour, wait = 4**2, 2 * 20**2
    assert table["gap_to_best_bound"][:2].tolist() == [0, (wait - detour) / wait]
    assert table["gap_on_cancelling_all"][:2].tolist() == [0, (wait - detour) / (2 * 50_000)]
    assert table["note"][2:].tolist() == ["breaks limits", "stopped"]
    assert table["gap_on_cancelling_all"][2:].isna().all()
