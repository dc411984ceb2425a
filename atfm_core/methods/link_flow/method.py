"""Build the part of the ILP that matters, solve it with HiGHS, and turn its flows into flights."""

import logging
from collections import defaultdict
from contextlib import suppress

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from atfm_core.common.messages import MethodName
from atfm_core.common.plan_warnings import BeyondTheIlp
from atfm_core.common.wording import listed
from atfm_core.methods.booking import repair
from atfm_core.methods.demand import Demand
from atfm_core.methods.highs import HighsSolver, cost_unit
from atfm_core.methods.incumbent import FIRST_PLAN_SECONDS, Incumbent, repaired
from atfm_core.methods.link_flow.decomposition import assign_flights, trace_trajectories
from atfm_core.methods.link_flow.in_play import (
    Breadth,
    commodities_in_play,
    count_variables,
    most_to_solve,
    refuse_if_too_large,
    without_prices,
)
from atfm_core.methods.link_flow.model import PARTS, LinkFlow
from atfm_core.methods.link_flow.scope import beyond_the_ilp, within_the_ilp
from atfm_core.methods.monitor import Monitor, OverdueError
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.relaxation import Duals, Relaxation
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import Plan, filed_plan, fixed_plan
from atfm_core.model.problem import Problem

# In `Demand.cell_wait_cost`. A plan needs several departure times for each flight, but few routes at each.
_FIRST_DEPARTURES, _FIRST_ROUTES = 3.0, 0.025
_LP_TOLERANCE = 1e-4

log = logging.getLogger(__name__)


def link_flow(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """What the ILP cannot state is left out of it. Its plan is then mended to keep that too, and has no bound."""
    if not (left_out := beyond_the_ilp(problem)):
        return _solve_the_ilp(problem, monitor)
    with monitor.withholding_plans():
        outcome = _solve_the_ilp(within_the_ilp(problem), monitor)
    warning = BeyondTheIlp(
        "The paper's ILP cannot state {named}. It was solved without, and its plan was then mended flight by flight, "
        "so no gap is proved. The method {other} takes everything into account.",
        named=listed(left_out),
        other=MethodName("optimal"),
        parts=left_out,
    )
    status = monitor.interruption or "complete"
    demand = Demand.of(problem, monitor)
    with monitor.sparing(FIRST_PLAN_SECONDS):
        return Outcome(repair(demand, outcome.plan), status, warnings=(warning,))


def _solve_the_ilp(problem: Problem, monitor: Monitor) -> Outcome:
    """Solve the ILP over the variables that the LP's prices leave in play, and over more while the gap needs them.

    A plan with a trajectory of reduced cost r costs at least the LP's bound + r. Every other plan is a solution of
    the ILP as it was built. So the lesser of that sum and the ILP's own bound holds over all plans.
    """
    demand = Demand.of(problem, monitor)
    breadth = Breadth(_FIRST_DEPARTURES * demand.cell_wait_cost, _FIRST_ROUTES * demand.cell_wait_cost)
    with suppress(OverdueError):
        most = most_to_solve(demand)
        # Prices bring more into play than they take out, so a model that is too large without them is refused at once.
        refuse_if_too_large(problem, commodities_in_play(demand, without_prices(demand), breadth), most)
    best = Incumbent(demand, monitor, filed_plan(problem))  # only for a solve that ends before HiGHS has a plan
    with suppress(OverdueError):
        if len(demand.flights) and (duals := _priced(best)):
            _widen_until_proved(best, duals, breadth, most)
    return Outcome(best.plan, best.status or "complete", best.whole_bound)


def _priced(best: Incumbent) -> Duals | None:
    """The prices of the LP over trajectories, unless the solve is interrupted."""
    best.monitor.report("Pricing")
    relaxation = Relaxation(best.demand, SolverParameters.suited_to(best.demand.problem), None, None)
    while not best.monitor.interruption:
        if relaxation.is_settled(_LP_TOLERANCE):
            return relaxation.best
        relaxation.step()
        best.prove(relaxation.best.bound)
    return None


def _widen_until_proved(best: Incumbent, duals: Duals, breadth: Breadth, most_variables: int) -> None:
    demand, solved, ilp_bound = best.demand, None, -np.inf
    commodities = commodities_in_play(demand, duals, breadth)
    refuse_if_too_large(demand.problem, commodities, most_variables)
    while (variables := count_variables(commodities)) <= most_variables:
        if solved is None or variables > count_variables(solved.commodities):
            earlier, solved = solved, LinkFlow(demand, commodities)
            ilp_bound = _solve(solved, earlier, best, duals.bound + breadth.complete_up_to)
        best.prove(min(ilp_bound, duals.bound + breadth.complete_up_to))
        log.debug("%d variables at %s: cost %.0f, bound %.0f", variables, breadth, best.cost, best.bound)
        could_matter = best.cost - duals.bound  # no cheaper plan has a trajectory of greater reduced cost
        if best.status or breadth.complete_up_to >= could_matter:
            return
        breadth = breadth.widened(max(could_matter, breadth.departures))
        commodities = commodities_in_play(demand, duals, breadth)


def _solve(ilp: LinkFlow, earlier: LinkFlow | None, best: Incumbent, bound_of_the_rest: float) -> float:
    """Offer `best` the flights of the ILP's solution, going on from that of a narrower one. Returns the ILP's bound."""
    monitor, settings = best.monitor, ilp.problem.settings
    monitor.report("Building the ILP")
    with PauseGC():
        for part in PARTS:
            if monitor.interruption:
                return -np.inf
            part(ilp)
        if earlier:
            _start_from(earlier, ilp)
        if (unit := cost_unit(ilp.greatest_cost)) > 1:
            ilp.model.cost.expr /= unit
        solver = HighsSolver(ilp.model, monitor, settings.seed, unit)

    def watch(cost: float, bound: float) -> bool:
        best.prove(min(bound, bound_of_the_rest))
        return settings.gap > 0 and cost * (1 - settings.gap) <= best.bound

    monitor.report(f"Solving the ILP over {count_variables(ilp.commodities):,} variables")
    answer = solver.solve(settings.gap, watch=watch)
    if answer.cost is not None:
        # The ILP is blind between routes of equal cost; this gives each flight the faster, or its filed one.
        best.offer(*repaired(best.demand, _flights_of(ilp)))
    return answer.bound


def _start_from(narrower: LinkFlow, ilp: LinkFlow) -> None:
    for variables in ilp.model.component_objects(pyo.Var):
        values = narrower.model.component(variables.name).extract_values()
        variables.set_values({index: round(values.get(index) or 0) for index in variables})


def _flights_of(ilp: LinkFlow) -> Plan:
    turns: dict[int, dict[tuple[int, int, int], int]] = defaultdict(dict)
    for (c, link, onward, t), variable in ilp.model.turn.items():
        if flights := round(variable.value or 0):
            turns[c][link, onward, t] = flights
    plan = fixed_plan(ilp.problem)
    for c, commodity in enumerate(ilp.commodities):
        trajectories = trace_trajectories(turns[c], commodity.minutes)
        for flight, trajectory in assign_flights(ilp.problem, commodity.flights, trajectories).items():
            plan.departures[flight] = trajectory.departure
            plan.routes[flight, : len(trajectory.links)] = trajectory.links
    return plan
