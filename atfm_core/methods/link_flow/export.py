"""The whole ILP as a file for another solver."""

import pyomo.core as pyo

from atfm_core.files.atomic import scratch_folder
from atfm_core.methods.demand import Demand
from atfm_core.methods.link_flow.commodities import ARRIVAL, DEPARTURE
from atfm_core.methods.link_flow.in_play import (
    MOST_VARIABLES,
    refuse_if_too_large,
    whole_model,
)
from atfm_core.methods.link_flow.model import PARTS, LinkFlow
from atfm_core.methods.link_flow.scope import beyond_the_ilp, within_the_ilp
from atfm_core.model.problem import Problem


def model_file(problem: Problem, suffix: str) -> bytes:
    """The ILP in the format that `suffix` names: `.lp` or `.mps`."""
    import pyomo.environ  # noqa: F401 (it registers the writers)

    demand = Demand.of(within_the_ilp(problem) if beyond_the_ilp(problem) else problem)
    ilp = LinkFlow(demand, whole_model(demand))
    refuse_if_too_large(problem, ilp.commodities, MOST_VARIABLES)
    for part in PARTS:
        part(ilp)
    with scratch_folder() as folder:
        path = folder / f"model{suffix}"
        ilp.model.write(str(path), io_options={"labeler": _label})
        return path.read_bytes()


def _label(component: pyo.Component) -> str:
    """`turn[3,-1,12,40]` as `turn_3_d_12_40`, which both formats accept."""
    name = component.getname(fully_qualified=False)
    return name.replace(str(DEPARTURE), "d").replace(str(ARRIVAL), "a").replace("[", "_").replace(",", "_").rstrip("]")
