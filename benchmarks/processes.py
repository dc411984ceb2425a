"""Measuring in a process of its own, so that one case's memory and caches do not colour the next."""

import resource
import sys
from collections.abc import Callable
from typing import Any

from loky import ProcessPoolExecutor

import atfm_core as atfm
from atfm_core.model.flows import forget_corridors

SEEDS = (0, 1, 2)


def apart(function: Callable[..., Any], *arguments: Any, **environment: str) -> Any:
    with ProcessPoolExecutor(1, env={"OPENBLAS_NUM_THREADS": "1", **environment}) as process:
        return process.submit(function, *arguments).result()


def warm_up() -> None:
    """Load the libraries and the compiled code."""
    for method in ("optimal", "mwis", "regulations", "fcfs"):
        atfm.replay(atfm.solve(atfm.load("grid").with_settings(beta=0.65, gap=0), method), draws=1)


def from_scratch(scenario: atfm.Scenario) -> atfm.Scenario:
    """Forget the corridors, so that building the model counts."""
    forget_corridors()
    return scenario


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
