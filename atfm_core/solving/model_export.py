"""The paper's ILP as a file for another solver."""

import os
import warnings
from pathlib import Path

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import listed
from atfm_core.files.atomic import check_own_file, write_file
from atfm_core.methods.link_flow.export import model_file
from atfm_core.methods.link_flow.model import MODEL_NAME
from atfm_core.methods.link_flow.scope import beyond_the_ilp
from atfm_core.model.problem import build_problem
from atfm_core.planning.margins import margin_of
from atfm_core.planning.result import problem_of
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.solve import solve


def export_model(scenario: Scenario, path: str | os.PathLike[str]) -> Path:
    """Write the paper's link-flow integer program, for another solver to read.

    What that program cannot state, such as connections, is left out, with a `UserWarning` that names it.

    Args:
        scenario: What the model is to plan.
        path: A name that ends in `.lp` or `.mps`. Only an earlier model from atfm is ever replaced.

    Returns:
        The path that was written.

    Raises:
        InputError: The model would be empty or too large, or the file cannot be written.
    """
    path = Path(path)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(Fault("the file's name must end in .lp or .mps.", str(path)))
    if scenario.flights["exempt"].all():
        raise InputError("the scenario has no flight to decide on, so the model would be empty.")
    check_own_file(path, MODEL_NAME)
    # Limits from flights are known only once a plan has been replayed.
    problem = problem_of(solve(scenario)) if margin_of(scenario.settings).is_set_by_replay else build_problem(scenario)
    if left_out := beyond_the_ilp(problem):
        warnings.warn(
            f"The paper's ILP cannot state {listed(left_out)}, so the model is written without.", stacklevel=2
        )
    write_file(path, model_file(problem, path.suffix.lower()))
    return path
