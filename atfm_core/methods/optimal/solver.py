"""The order of work. No step's length depends on the clock, so a solve that is not interrupted repeats exactly."""

from concurrent.futures import ThreadPoolExecutor

from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.annealing import Guide
from atfm_core.methods.optimal.parameters import SolverParameters
from atfm_core.methods.optimal.proof import Proof
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.rows import sum_by_slot
from atfm_core.methods.optimal.search import CHAINS, Search
from atfm_core.methods.optimal.stages import PRICING, Stages
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem


def optimal(
    problem: Problem, monitor: Monitor, start: Start | None, parameters: SolverParameters | None = None
) -> Outcome:
    """Integer flows on trajectories, with a bound that holds over all corridor routes."""
    demand, parameters = Demand.of(problem), parameters or SolverParameters()
    best = Incumbent(demand, monitor, start.plan if start else filed_plan(problem))
    if start and start.lower_bound:
        best.prove(start.lower_bound)
    stages = Stages(best)
    with ThreadPoolExecutor(CHAINS) as threads:
        relaxation = Relaxation(demand, parameters, threads, start)
        with stages.running(PRICING):
            price_until_settled(relaxation, best)
        status = best.status or _search_until_stalled(relaxation, stages, threads)
    prices = sum_by_slot(demand, relaxation.best.rows, relaxation.best.prices)
    return Outcome(best.plan, status, best.bound, prices, tuple(stages.gains.values()))


def price_until_settled(relaxation: Relaxation, best: Incumbent) -> None:
    """Raise the bound, and round the LP's answer: that is far better than the first plan, should time run out."""
    tolerance = min(max(best.demand.problem.settings.gap / 50, 1e-5), relaxation.parameters.lp_tolerance)
    while best.cost and not best.monitor.interruption and not relaxation.is_settled(tolerance):
        relaxation.step()
        best.prove(relaxation.best.bound)
    if relaxation.history:
        best.offer(*repaired(best.demand, relaxation.pool.plan(relaxation.rounded())))


def _search_until_stalled(relaxation: Relaxation, stages: Stages, threads: ThreadPoolExecutor) -> str:
    """Run rounds until one of the reasons to end holds, and return it."""
    best, parameters, settings = stages.best, relaxation.parameters, stages.best.demand.problem.settings
    search = Search(Guide.of(parameters, relaxation.best, relaxation.pool), relaxation.rounded(), stages, threads)
    proof, rounds, stalled_rounds = Proof(relaxation.best, stages), 0, 0
    while stalled_rounds < settings.patience:
        shortfall, rounds = best.shortfall, rounds + 1
        search.run_round()
        proof.attempt(parameters.proof_options * rounds, parameters.proof_effort * rounds)
        if status := best.status:
            return status
        # A gap of 0 asks for a proven optimum, however long the last of it takes.
        has_stalled = settings.gap > 0 and best.shortfall > (1 - parameters.stall_share) * shortfall
        stalled_rounds = stalled_rounds + 1 if has_stalled else 0
    return "stalled"
