"""Solving a Pyomo model with HiGHS: within the time limit, and open to a request to stop."""

import itertools
import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from atfm_core.common.errors import SolveError
from atfm_core.methods.monitor import Monitor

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


class HighsSolver:
    """One model in HiGHS. It must not be used again after the monitor has interrupted it."""

    def __init__(self, model: Any, monitor: Monitor, seed: int) -> None:
        self.model, self.monitor, self.seed = model, monitor, seed
        self._pyomo = Highs()
        with _ONE_AT_A_TIME:
            self._pyomo.set_instance(model)
        self._highs = self._pyomo._solver_model  # Pyomo has no public way to interrupt, or to bound in bulk

    def _interrupt_when(self, checkpoint: Any, is_enough: Callable[[Any], bool]) -> None:
        checkpoint.clear()
        checkpoint.subscribe(
            lambda event: event.interrupt(is_enough(event.data_out) or bool(self.monitor.interruption))
        )

    def _run(self, gap: float, load: bool, **options: object) -> Any:
        with _ONE_AT_A_TIME:
            results = self._pyomo.solve(
                self.model,
                time_limit=self.monitor.seconds_left,
                rel_gap=gap,
                warmstart_discrete_vars=load,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
                solver_options=options | {"random_seed": self.seed % 2**31, "output_flag": False},
                auto_updates=dict.fromkeys(self._pyomo.config.auto_updates, False),
            )
        if results.termination_condition == TerminationCondition.error:
            raise SolveError("HiGHS failed on this model. Are some costs extreme?")
        if load and results.incumbent_objective is not None:
            results.solution_loader.load_vars()
        return results

    def relax(self) -> tuple[float, np.ndarray] | None:
        """The LP's optimum and each column's reduced cost, unless it was interrupted."""
        if self.monitor.interruption:
            return None
        self._interrupt_when(self._highs.cbIpmInterrupt, lambda _: False)
        results = self._run(0, load=False, solve_relaxation=True, solver="ipx")
        if results.termination_condition != TerminationCondition.convergenceCriteriaSatisfied:
            return None
        return results.incumbent_objective, np.array(self._highs.getSolution().col_dual)

    def allow_only(self, columns: np.ndarray) -> None:
        """Hold all other columns at 0. It suits a model whose variables have no upper bounds."""
        count = len(columns)
        self._highs.changeColsBounds(count, np.arange(count), np.zeros(count), np.where(columns, np.inf, 0))
        self._highs.clearSolver()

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
        self._interrupt_when(
            self._highs.cbMipInterrupt,
            lambda data: bool(watch and watch(data.mip_primal_bound, data.mip_dual_bound)) or next(checks) == effort,
        )
        results = self._run(
            gap,
            load=True,
            solve_relaxation=False,
            solver="choose",
            presolve="choose" if presolve else "off",
            mip_heuristic_run_feasibility_jump=False,
        )
        if results.termination_condition == TerminationCondition.provenInfeasible:
            return Answer(None, math.inf)
        return Answer(
            results.incumbent_objective, -math.inf if results.objective_bound is None else results.objective_bound
        )
