import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.methods import METHODS
from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.proof import Proof
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.stages import Stages
from atfm_core.model.plan import fixed_plan
from atfm_core.model.problem import build_problem
from tests.support.bounds import solved_with_proof
from tests.support.oracle import Oracle
from tests.support.scenarios import random_scenario, seeds_and_countings


@seeds_and_countings(range(60))
def test_optimal_proves_the_cost_that_brute_force_finds(seed, counting):
    scenario = random_scenario(seed, counting=counting)
    result, proved = solved_with_proof(scenario)
    optimum = Oracle(scenario).optimum(result)
    assert (result.cost, proved) == pytest.approx((optimum, optimum), rel=1e-6, abs=1e-5)
    assert result.status == "optimal"


@seeds_and_countings(range(100, 130))
def test_the_integer_program_alone_reaches_the_optimum_from_poor_prices(seed, counting):
    scenario = random_scenario(seed, counting=counting)
    optimum = Oracle(scenario).optimum(atfm.solve(scenario, "as-filed"))
    for pricing_rounds in (1, 3):
        demand = Demand.of(build_problem(scenario))
        best = Incumbent(demand, Monitor(np.inf), fixed_plan(demand.problem))
        relaxation = Relaxation(demand, SolverParameters(), None, None)
        for _ in range(pricing_rounds):
            relaxation.step()
        Proof(relaxation.best, Stages(best)).attempt(most_options=5000, effort=10**6)
        assert (best.cost, best.bound) == pytest.approx((optimum, optimum))


@seeds_and_countings(range(200, 220))
def test_every_methods_plan_recounts(seed, counting):
    scenario = random_scenario(seed, most_flights=12, counting=counting)
    oracle = Oracle(scenario)
    for method in METHODS:
        result = atfm.solve(scenario, method)
        cost, load, feasible = oracle.audit(result)
        stated = {
            (r.kind, r.name, oracle.minute(r.slot_start) // oracle.slot): r.load for r in result.loads.itertuples()
        }
        assert result.cost == pytest.approx(cost)
        assert stated == load
        assert feasible or method == "as-filed"
        assert atfm.check(result).ok == feasible


@seeds_and_countings(range(300, 312))
def test_a_start_from_an_unrelated_result_changes_nothing_but_the_time(seed, counting):
    scenario, other = random_scenario(seed, counting=counting), atfm.solve(random_scenario(seed + 1))
    assert atfm.solve(scenario, start=other).cost == pytest.approx(atfm.solve(scenario).cost)
