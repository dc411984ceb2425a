"""What the default method is measured against: pricing, then plain branch and bound over every priced trajectory."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from atfm_core.analysis.result import Result, make_result
from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.master import solve_master
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.solver import price_until_settled
from atfm_core.methods.outcome import Outcome
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import build_problem
from atfm_core.scenario.scenario import Scenario


def baseline(scenario: Scenario) -> Result:
    monitor = Monitor(scenario.settings.time_limit_seconds)
    problem = build_problem(scenario)
    demand = Demand.of(problem)
    best = Incumbent(demand, monitor, filed_plan(problem))
    with ThreadPoolExecutor(2) as threads:
        relaxation = Relaxation(demand, threads)
        price_until_settled(relaxation, best)
    if not best.status:
        pool, enough = relaxation.pool.adding_plan(best.plan), best.bound / (1 - scenario.settings.gap)
        everything, start = np.arange(len(pool)), pool.choices(best.plan)
        choices, _ = solve_master(pool, everything, start, monitor, watch=lambda cost, _: cost <= enough)
        best.offer(*repaired(demand, pool.plan(choices)))
    return make_result(problem, "baseline", Outcome(best.plan, best.status or "complete", best.bound), monitor)
