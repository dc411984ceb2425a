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

from atfm_core.common.errors import SolveError
from atfm_core.methods.monitor import Monitor

_DEAREST = 1e9
_TOLERANCE = 1e-4
_ROWS_AT_A_TIME = 1000
# Pyomo redirects the process's output while it loads or solves a model, and two threads that do so at once hang.
_ONE_AT_A_TIME = threading.Lock()
# It also warns of every interrupt, which here is an ordinary way to end.
logging.getLogger("pyomo.contrib.solver.solvers.highs").addFilter(
    lambda record: "kInterrupt" not in record.getMessage()
)


@dataclass(frozen=True)
class Answer:
    cost: float | None  # of the solution now in the model's variables, if there is one
    bound: float


def cost_unit(greatest_cost: float) -> float:
    """What to divide an objective by. HiGHS takes a cost of 10²⁰ for infinite, and loses its way well before that."""
    return 2.0 ** math.ceil(math.log2(greatest_cost / _DEAREST)) if greatest_cost > _DEAREST else 1.0


class _WatchfulHighs(Highs):
    """A large model takes many seconds to load."""

    monitor: Monitor

    def add_constraints(self, cons: list[Any]) -> None:
        for first in range(0, len(cons), _ROWS_AT_A_TIME):
            self.monitor.check()
            super().add_constraints(cons[first : first + _ROWS_AT_A_TIME])


class HighsSolver:
    """One model in HiGHS. It must not be used again after the monitor has interrupted it.

    The model's objective is in multiples of `unit`. Costs and bounds are given out in full.
    """

    def __init__(self, model: Any, monitor: Monitor, seed: int, unit: float = 1.0) -> None:
        self.model, self.monitor, self.seed, self.unit = model, monitor, seed, unit
        self._pyomo = _WatchfulHighs()
        self._pyomo.monitor = monitor
        with _ONE_AT_A_TIME:
            self._pyomo.set_instance(model)
        self._highs = self._pyomo._solver_model  # Pyomo has no public way to interrupt it

    def solve(
        self,
        gap: float,
        effort: int | None = None,
        watch: Callable[[float, float], bool | None] | None = None,
        presolve: bool = True,
    ) -> Answer:
        """Solve from the variables' present values. `watch(cost, bound)` may end the solve by returning True.

        `effort` caps how often HiGHS may check in. Unlike a time limit, it ends at the same point in every run.
        """
        if self.monitor.interruption:
            return Answer(None, -math.inf)
        checks = itertools.count()

        def check_in(event: Any) -> None:
            cost, bound = event.data_out.mip_primal_bound * self.unit, self._in_full(event.data_out.mip_dual_bound)
            is_enough = bool(watch and watch(cost, bound))
            event.interrupt(is_enough or next(checks) == effort or bool(self.monitor.interruption))

        self._highs.cbMipInterrupt.clear()
        self._highs.cbMipInterrupt.subscribe(check_in)
        options = {"presolve": "choose" if presolve else "off", "mip_heuristic_run_feasibility_jump": False}
        with _ONE_AT_A_TIME:
            results = self._pyomo.solve(
                self.model,
                time_limit=self.monitor.seconds_left,
                rel_gap=gap,
                warmstart_discrete_vars=True,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
                solver_options=options | {"random_seed": self.seed % 2**31, "output_flag": False},
                auto_updates=dict.fromkeys(self._pyomo.config.auto_updates, False),
            )
        if results.termination_condition == TerminationCondition.error:
            raise SolveError("HiGHS failed on this model. Are some costs extreme?")
        if results.incumbent_objective is not None:
            results.solution_loader.load_vars()
        if results.termination_condition == TerminationCondition.provenInfeasible:
            return Answer(None, math.inf)
        cost = None if results.incumbent_objective is None else results.incumbent_objective * self.unit
        return Answer(cost, self._in_full(results.objective_bound))

    def _in_full(self, bound: float | None) -> float:
        """HiGHS's tolerance grows with the unit, and the bound must allow for that."""
        return -math.inf if bound is None else bound * self.unit - _TOLERANCE * (self.unit - 1)
