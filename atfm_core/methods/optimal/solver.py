"""The order of work. No step's length depends on the clock, so a solve that stops on the gap repeats exactly."""

from concurrent.futures import ThreadPoolExecutor

from atfm_core.methods.demand import Demand
from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.optimal.proof import Proof
from atfm_core.methods.optimal.relaxation import Relaxation
from atfm_core.methods.optimal.search import CHAINS, Search
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem

PROOF_OPTIONS, PROOF_EFFORT = 1000, 100  # more of each in every round


def optimal(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """Integer flows on trajectories, with a bound that holds over all corridor routes."""
    demand = Demand.of(problem)
    best = Incumbent(demand, monitor, start.plan if start else filed_plan(problem))
    with ThreadPoolExecutor(CHAINS) as threads:
        relaxation = Relaxation(demand, threads, start.prices if start else None)
        price_until_settled(relaxation, best)
        if relaxation.history:  # far better than the first plan, should time run out before the search has one
            best.offer(*repaired(demand, relaxation.pool.plan(relaxation.rounded())))
        search, proof, rounds = Search(relaxation, best, threads), Proof(relaxation, best), 0
        while not (status := best.status):
            search.run_round(rounds)
            rounds += 1
            proof.attempt(PROOF_OPTIONS * rounds, PROOF_EFFORT * rounds)
    return Outcome(best.plan, status, best.bound, relaxation.prices)


def price_until_settled(relaxation: Relaxation, best: Incumbent) -> None:
    best.monitor.report("Pricing")
    tolerance = min(max(best.demand.problem.settings.gap / 50, 1e-5), 1e-3)
    while best.cost and not best.monitor.interruption and not relaxation.is_settled(tolerance):
        relaxation.step()
        best.prove(relaxation.bound)
