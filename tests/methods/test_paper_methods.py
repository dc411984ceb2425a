import itertools
import math
import random
from collections import Counter

import highspy
import networkx as nx
import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.methods.demand import Demand
from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE
from atfm_core.methods.link_flow.decomposition import Trajectory, assign_flights, trace_trajectories
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.mwis import dependency_graph, independent_sets
from atfm_core.model.problem import build_problem
from tests.support.bounds import solved_with_proof
from tests.support.oracle import Oracle
from tests.support.scenarios import flights, line, random_scenario, seeds_and_countings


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
    with pytest.raises(atfm.InputError, match=r"variables.*max_detour_minutes.*time_step_minutes"):
        atfm.solve(atfm.load("asean"), "link-flow")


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


@pytest.mark.parametrize("seed", range(500, 515))
def test_sub_flows_that_could_overload_a_cell_together_are_joined(seed):
    scenario = random_scenario(seed, most_flights=10)
    scenario = scenario.with_tables(flights=scenario.flights.assign(exempt=False))
    oracle, problem = Oracle(scenario), build_problem(scenario)
    graph = dependency_graph(Demand.of(problem), Monitor(np.inf))
    reach = []
    for flight in oracle.flights:
        departures = oracle.rounded(oracle.minute(flight.departure)) + problem.shifts
        tried = [
            oracle.fly(flight, int(departure), route) for departure in departures for route in oracle.routes(flight)
        ]
        reach.append({cell for _, cells, allowed in tried if allowed for cell in cells})
    users = Counter(cell for cells in reach for cell in cells)
    for one, other in itertools.combinations(range(len(reach)), 2):
        ends = problem.sub_flow[one], problem.sub_flow[other]
        if ends[0] != ends[1] and any(users[cell] > oracle.limit(*cell) for cell in reach[one] & reach[other]):
            assert graph.has_edge(*ends)


def test_flights_hours_apart_are_independent_and_the_earlier_weighs_more():
    scenario = line(flights=flights("08:10", "08:00", "16:00"), sectors="sector,capacity\nMID,1\nNORTH,0\n")
    graph = dependency_graph(Demand.of(build_problem(scenario)), Monitor(np.inf))
    assert (list(graph.edges), independent_sets(graph)) == ([(0, 1)], [[0, 2], [1]])
    assert atfm.solve(scenario, "mwis").schedule["departure_delay_minutes"].tolist() == [10, 0, 0]


def test_each_set_is_independent_and_maximal_among_what_is_left():
    graph = nx.gnp_random_graph(40, 0.3, seed=1)
    nx.set_node_attributes(graph, {vertex: vertex for vertex in graph}, "weight")
    for chosen in independent_sets(graph):
        assert max(graph) in chosen
        assert not graph.subgraph(chosen).edges
        assert nx.is_dominating_set(graph, chosen)
        graph.remove_nodes_from(chosen)
    assert not graph
