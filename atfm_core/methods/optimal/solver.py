"""The order of work. No step's length depends on the clock, so a solve that is not interrupted repeats exactly."""

import itertools
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.monitor import Monitor, OverdueError
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.proof import Proof
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.rows import sum_by_slot
from atfm_core.methods.optimal.search import CHAINS, Search
from atfm_core.methods.optimal.stages import PRICING, Stages
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import standing_plan
from atfm_core.model.problem import Problem

log = logging.getLogger(__name__)


def optimal(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Integer flows on trajectories, with a bound that holds over all corridor routes."""
    demand = Demand.of(problem, monitor)
    parameters = SolverParameters.suited_to(problem, is_replanning=bool(problem.flights.retiming_cost.any()))
    best = Incumbent(demand, monitor, start.plan if start else standing_plan(problem), beats_baselines=True)
    if start and start.lower_bound:
        best.prove(start.lower_bound - demand.fixed_cost)
    if (start and start.lower_bound and problem.spreads and best.status) or monitor.is_overdue:
        best.fall_back()
        return Outcome(best.plan, best.status or "stalled", best.whole_bound, start.prices if start else None)
    stages = Stages(best)
    with ThreadPoolExecutor(CHAINS) as threads, suppress(OverdueError):
        relaxation = Relaxation(demand, parameters, threads, start)
        search = Search(relaxation, stages, threads)
        if not start and search.passes > 2 * parameters.brief_passes:
            with stages.running(PRICING):
                price_until_settled(relaxation, best, parameters.rough_lp_tolerance)
            search.run_briefly()
        with stages.running(PRICING), monitor.allowing(parameters.pricing_share_of_time):
            price_until_settled(relaxation, best, _tolerance(best, parameters))
        _search_until_stalled(search, start)
    best.fall_back()
    prices = sum_by_slot(demand, relaxation.best.rows, relaxation.best.prices)
    return Outcome(best.plan, best.status or "stalled", best.whole_bound, prices, tuple(stages.gains.values()))


def sketch(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """The LP's answer, roughly solved and rounded. It may pass its limits a little, but shows where flights will go.

    Raises OverdueError.
    """
    demand, parameters = Demand.of(problem, monitor), SolverParameters.suited_to(problem)
    if not len(demand.flights):
        return Outcome(demand.base_plan)
    with ThreadPoolExecutor(CHAINS) as threads:
        relaxation = Relaxation(demand, parameters, threads, start)
        relaxation.step()
        while not monitor.interruption and not relaxation.is_settled(parameters.rough_lp_tolerance):
            relaxation.step()
            monitor.tick()
    prices = sum_by_slot(demand, relaxation.best.rows, relaxation.best.prices)
    return Outcome(relaxation.pool.plan(relaxation.rounded()), prices=prices)


def _tolerance(best: Incumbent, parameters: SolverParameters) -> float:
    """Fine enough that the bound is not what keeps the gap from being proved."""
    return min(max(best.demand.problem.settings.gap * parameters.lp_share_of_gap, 1e-5), parameters.lp_tolerance)


def price_until_settled(relaxation: Relaxation, best: Incumbent, tolerance: float) -> None:
    """Raise the bound, and round the LP's answer: that is far better than the first plan, should time run out."""
    while best.cost and not best.monitor.interruption and not relaxation.is_settled(tolerance):
        relaxation.step()
        best.prove(relaxation.best.bound)
        routes, rows = len(relaxation.pool), len(relaxation.best.rows.cells)
        log.debug("Pricing step %d: bound %.0f, %d routes, %d rows", len(relaxation.history), best.bound, routes, rows)
    if relaxation.history and not best.is_within(0) and not best.monitor.is_overdue:
        best.offer(*repaired(best.demand, relaxation.pool.plan(relaxation.rounded())))


def _search_until_stalled(search: Search, start: Start | None) -> None:
    """Run rounds until the gap is reached, or `patience` of them in a row have stalled."""
    best, parameters, settings = search.best, search.parameters, search.best.demand.problem.settings
    proof, stalled_rounds = Proof(search.relaxation.best, search.stages), 0
    for number in itertools.count(1):
        if not best.may_gain:
            return
        shortfall = best.shortfall
        search.run_round()
        proof.attempt(parameters.proof_options * number, parameters.proof_effort * number)
        gained_little = best.shortfall > (1 - parameters.stall_share) * shortfall
        is_as_close_as_before = bool(start and start.stalled_at and best.is_within(start.stalled_at + settings.gap))
        stalled_rounds = stalled_rounds + 1 if gained_little or is_as_close_as_before else 0
        log.debug("Round %d: cost %.0f, bound %.0f, stalled for %d", number, best.cost, best.bound, stalled_rounds)
        # A gap of 0 asks for a proven optimum, however long the last of it takes.
        if best.status or (settings.gap > 0 and stalled_rounds >= settings.patience):
            break
    search.finish()
