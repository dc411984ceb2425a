"""Build the ILP, solve it with HiGHS and turn its flows into flights."""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from atfm_core.methods.demand import Demand
from atfm_core.methods.highs import HighsSolver
from atfm_core.methods.incumbent import Incumbent, repaired
from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE, build_commodities
from atfm_core.methods.link_flow.decomposition import assign_flights, trace_trajectories
from atfm_core.methods.link_flow.model import PARTS, LinkFlow
from atfm_core.methods.monitor import Monitor
from atfm_core.methods.outcome import Outcome, Start
from atfm_core.model.plan import Plan, exempt_plan, filed_plan
from atfm_core.model.problem import Problem

_FIRST_REACH = 0.001  # of the LP's optimum


def link_flow(problem: Problem, monitor: Monitor, start: Start | None) -> Outcome:
    """The ILP does not track who is who, so its optimum is a lower bound; the cost is that of the flights."""
    demand = Demand.of(problem)
    ilp = LinkFlow(demand, build_commodities(problem))
    best = Incumbent(demand, monitor, filed_plan(problem))  # only for a solve that ends before HiGHS has a plan
    if ilp.commodities:
        monitor.report("Building the ILP")
        with PauseGC():
            for part in PARTS:
                if status := monitor.interruption:
                    return Outcome(best.plan, status, best.bound)
                part(ilp)
            solver = HighsSolver(ilp.model, monitor, problem.settings.seed)
        _solve(ilp, solver, best)
    return Outcome(best.plan, best.status or "complete", best.bound)


def _solve(ilp: LinkFlow, solver: HighsSolver, best: Incumbent) -> None:
    """A solution that uses a variable of reduced cost r costs at least the LP's optimum + r.

    So HiGHS first gets the variables of small reduced cost alone, and more only while the gap needs them.
    """
    best.monitor.report("Solving the LP")
    if not (relaxed := solver.relax()):
        return
    lowest, reduced_costs = relaxed
    best.prove(lowest * (1 - 1e-7))
    gap, reach = ilp.problem.settings.gap, max(_FIRST_REACH * lowest, best.demand.slot_wait_cost / 2)
    best.monitor.report("Solving the ILP")
    while not best.monitor.interruption:
        allowed = reduced_costs <= reach
        solver.allow_only(allowed)
        answer = solver.solve(gap, watch=lambda *_: best.monitor.tick())
        best.prove(min(answer.bound, np.inf if allowed.all() else lowest + reach))
        if answer.cost is not None:
            # The ILP is blind between routes of equal cost; this gives each flight the faster, or its filed one.
            best.offer(*repaired(best.demand, _flights_of(ilp)))
        if allowed.all() or best.status or (answer.cost is not None and answer.cost * (1 - gap) <= lowest + reach):
            return
        reach *= 8


def _flights_of(ilp: LinkFlow) -> Plan:
    turns: dict[int, dict[tuple[int, int, int], int]] = defaultdict(dict)
    for (c, link, onward, t), variable in ilp.model.turn.items():
        if flights := round(variable.value or 0):
            turns[c][link, onward, t] = flights
    plan = exempt_plan(ilp.problem)
    for c, commodity in enumerate(ilp.commodities):
        trajectories = trace_trajectories(turns[c], commodity.minutes)
        for flight, trajectory in assign_flights(ilp.problem, commodity.flights, trajectories).items():
            plan.departures[flight] = trajectory.departure
            plan.routes[flight, : len(trajectory.links)] = trajectory.links
    return plan


def model_file(problem: Problem, suffix: str) -> bytes:
    """The ILP in the format that `suffix` names: `.lp` or `.mps`."""
    import pyomo.environ  # noqa: F401 (it registers the writers)

    ilp = LinkFlow(Demand.of(problem), build_commodities(problem))
    for part in PARTS:
        part(ilp)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        ilp.model.write(str(path), io_options={"labeler": _label})
        return path.read_bytes()


def _label(component: pyo.Component) -> str:
    """`turn[3,-1,12,40]` as `turn_3_d_12_40`, which both formats accept."""
    name = component.getname(fully_qualified=False)
    return name.replace(str(DEPARTURE), "d").replace(str(ARRIVAL), "a").replace("[", "_").replace(",", "_").rstrip("]")
