import numpy as np
import pytest

import atfm_core as atfm
from atfm_core.methods import METHODS
from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.proof import Proof
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.model.plan import exempt_plan
from atfm_core.model.problem import build_problem
from tests.support.oracle import Oracle
from tests.support.scenarios import random_scenario


@pytest.mark.parametrize("seed", range(60))
def test_optimal_proves_the_cost_that_brute_force_finds(seed):
    scenario, bounds = random_scenario(seed), []
    result = atfm.solve(scenario, progress=lambda progress: bounds.append(progress.lower_bound or 0))
    optimum = Oracle(scenario).optimum(result)
    assert result.cost == pytest.approx(optimum)
    assert (result.status, result.gap) == ("optimal", 0)
    assert max(bounds) <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(100, 130))
@pytest.mark.parametrize("pricing_rounds", [1, 3])
def test_the_integer_program_alone_reaches_the_optimum_from_poor_prices(seed, pricing_rounds):
    scenario = random_scenario(seed)
    demand = Demand.of(build_problem(scenario))
    best = Incumbent(demand, Monitor(np.inf), exempt_plan(demand.problem))
    relaxation = Relaxation(demand, None)
    for _ in range(pricing_rounds):
        relaxation.step()
    Proof(relaxation, best).attempt(most_options=5000, effort=10**6)
    optimum = Oracle(scenario).optimum(atfm.solve(scenario, "as-filed"))
    assert best.cost == pytest.approx(optimum)
    assert best.bound == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(200, 220))
def test_every_methods_plan_recounts(seed):
    scenario = random_scenario(seed, most_flights=12)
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


@pytest.mark.parametrize("seed", range(300, 312))
def test_a_start_from_an_unrelated_result_changes_nothing_but_the_time(seed):
    scenario, other = random_scenario(seed), atfm.solve(random_scenario(seed + 1))
    assert atfm.solve(scenario, start=other).cost == pytest.approx(atfm.solve(scenario).cost)
