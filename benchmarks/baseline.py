"""What the default method is measured against: the same pricing, then plain branch and bound in HiGHS."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.integer_program import solve_master
from atfm_core.methods.optimal.master import build_master
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.rows import Rows, cells_around
from atfm_core.methods.optimal.solver import price_until_settled
from atfm_core.methods.outcome import Outcome
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import build_problem
from atfm_core.planning.making import make_result
from atfm_core.planning.result import Result
from atfm_core.scenario.scenario import Scenario


def baseline(scenario: Scenario, wanted_cost: float) -> Result:
    """Solve until a plan costs `wanted_cost` or less, HiGHS has no more to try, or time runs out.

    The options are the priced routes, at each departure time whose reduced cost is at most that of waiting a slot.
    A cell that HiGHS's plan overloads gets a row, and HiGHS goes again.
    """
    monitor, problem = Monitor(scenario.settings.time_limit_seconds), build_problem(scenario)
    demand, parameters = Demand.of(problem), SolverParameters.suited_to(problem)
    best = Incumbent(demand, monitor, filed_plan(problem))
    with ThreadPoolExecutor(2) as threads:
        relaxation = Relaxation(demand, parameters, threads, None)
        price_until_settled(relaxation, best, parameters.lp_tolerance)
    duals = relaxation.best
    cells = cells_around(demand, duals.rows.cells, parameters.search_row_slots)
    while best.cost > wanted_cost and not monitor.interruption:
        rows, pool = Rows.of(demand, cells), relaxation.pool.adding_plan(best.plan)
        flown, prices = pool.trajectories(best.plan), rows.carry(duals.rows, duals.prices, 0)
        master = build_master(pool, rows, prices, duals.least_values + demand.slot_wait_cost, flown)
        everything = np.arange(len(master.matrix.costs))
        choices, _ = solve_master(
            master, everything, master.find(flown), monitor, watch=lambda cost, _: cost <= wanted_cost
        )
        chosen = master.options.take(choices)
        best.offer(*repaired(demand, pool.plan(chosen)))
        if not len(overloaded := pool.overloads(chosen, np.ones(len(choices)))[0]):
            break
        cells = np.concatenate([cells, overloaded])
    return make_result(problem, "baseline", Outcome(best.plan, monitor.interruption or "complete", best.bound), monitor)
