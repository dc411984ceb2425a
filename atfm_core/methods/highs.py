"""Solving a Pyomo model with HiGHS: within the time limit, and open to a request to stop."""

import itertools
import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from atfm_core.errors import SolveError
from atfm_core.methods.monitor import Monitor

# Pyomo redirects the process's output while it solves, and two threads that do so at once hang.
_ONE_AT_A_TIME = threading.Lock()
# It also warns of every interrupt, which here is an ordinary way to end.
logging.getLogger("pyomo.contrib.solver.solvers.highs").addFilter(
    lambda record: "kInterrupt" not in record.getMessage()
)


@dataclass(frozen=True)
class Answer:
    cost: float | None  # of the solution now in the model's variables, if there is one
    bound: float
    finished: bool  # it reached the gap that was asked for


def solve_model(
    model: Any,
    monitor: Monitor,
    seed: int,
    gap: float,
    *,
    effort: int | None = None,
    watch: Callable[[float, float], bool | None] | None = None,
    **options: object,
) -> Answer:
    """Solve from the variables' present values. `watch(cost, bound)` may end the solve by returning True.

    `effort` caps how often HiGHS may check in. Unlike a time limit, it ends at the same point in every run.
    """
    checks = itertools.count()

    def on_interrupt_check(event: Any) -> None:
        enough = watch and watch(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        if enough or next(checks) == effort or monitor.interruption:
            event.interrupt()

    options |= {"random_seed": seed % 2**31, "output_flag": False}
    with _ONE_AT_A_TIME:
        solver = Highs()
        solver.set_instance(model)
        solver._solver_model.cbMipInterrupt.subscribe(on_interrupt_check)  # Pyomo has no public way in
        if monitor.interruption:
            return Answer(None, -math.inf, finished=False)
        results = solver.solve(
            model,
            time_limit=monitor.seconds_left,
            rel_gap=gap,
            warmstart_discrete_vars=True,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options=options,
            auto_updates=dict.fromkeys(solver.config.auto_updates, False),
        )
        if results.incumbent_objective is not None:
            results.solution_loader.load_vars()
    ending = results.termination_condition
    if ending in (TerminationCondition.error, TerminationCondition.provenInfeasible):
        raise SolveError(f"HiGHS failed ({ending.name}) on a model that has a solution. Are some costs extreme?")
    bound = results.objective_bound
    finished = ending == TerminationCondition.convergenceCriteriaSatisfied
    return Answer(results.incumbent_objective, -math.inf if bound is None else bound, finished)
