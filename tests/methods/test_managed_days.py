"""Measures, filed routes, rotations, given slots and euros, each alone and all together, against brute force."""

import pytest

import atfm_core as atfm
from atfm_core.methods import METHODS
from tests.support.bounds import solved_with_proof
from tests.support.managed_days import PARTS, oracle_for, random_managed_day

SEEDS = range(6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("parts", [*((part,) for part in PARTS), PARTS], ids="+".join)
def test_the_optimum_is_that_of_brute_force_and_every_methods_plan_keeps_the_rules(parts, seed):
    scenario = random_managed_day(seed, "slot" if seed % 2 else "minute", parts)
    oracle, (best, proved) = oracle_for(scenario), solved_with_proof(scenario)
    least = oracle.least_cost()
    assert (best.cost, proved) == pytest.approx((least, least), rel=1e-6, abs=1e-5)
    for result in [best, *(atfm.solve(scenario, method) for method in METHODS if method != "optimal")]:
        cost, keeps_the_rules = oracle.judge(result)
        assert result.cost == pytest.approx(cost)
        assert atfm.check(result).ok == keeps_the_rules
        assert keeps_the_rules or result.method == "as-filed"
        assert result.lower_bound in (None, pytest.approx(least))
