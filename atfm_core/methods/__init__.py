"""Ways to solve the problem. Each is a function (problem, monitor, start) → Outcome."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from atfm_core.common.errors import InputError
from atfm_core.common.wording import did_you_mean, quoted

if TYPE_CHECKING:
    from atfm_core.methods.outcome import Outcome


@dataclass(frozen=True)
class Method:
    label: str
    summary: str
    path: str  # imported on first use: some need Pyomo or numba, which are slow to load
    keeps_limits: bool = True
    is_baseline: bool = False  # then `optimal` runs it too, and is never dearer. So it must be quick

    def load(self) -> Callable[..., "Outcome"]:
        module, function = self.path.split(":")
        return getattr(import_module(f"{__name__}.{module}"), function)


METHODS = {
    "optimal": Method("Optimal", "The least cost, with a proven gap.", "optimal.solver:optimal"),
    "link-flow": Method(
        "Link flow",
        "The paper's ILP, then its Algorithm 1. Slow, and best counted by slot.",
        "link_flow.method:link_flow",
    ),
    "mwis": Method("Independent sets", "The paper's greedy Algorithm 2 (MWIS).", "mwis.method:mwis"),
    "regulations": Method(
        "Today's practice",
        "Regulations: a queue at each overloaded place, first planned, first served.",
        "regulations.method:regulations",
        is_baseline=True,
    ),
    "fcfs": Method(
        "First come, first served",
        "A textbook baseline: the first free slot on the filed route.",
        "baselines:first_come_first_served",
        is_baseline=True,
    ),
    "as-filed": Method(
        "No action",
        "Everyone flies as filed, whatever the limits.",
        "baselines:as_filed",
        keeps_limits=False,
        is_baseline=True,
    ),
}

BASELINES = [name for name, method in METHODS.items() if method.is_baseline]


def find_method(name: str) -> Method:
    if name not in METHODS:
        hint = did_you_mean(str(name), METHODS)
        raise InputError(f"unknown method {quoted(name)}; the methods are {', '.join(METHODS)}.{hint}")
    return METHODS[name]


def method_label(method: str) -> str:
    """A stored result may name a method that this version lacks."""
    return METHODS[method].label if method in METHODS else method


def is_own_plan(method: str) -> bool:
    """Whether none of our methods made it: it is a user's own, or a rough sketch."""
    return method not in METHODS


def may_break_limits(method: str) -> bool:
    return is_own_plan(method) or not METHODS[method].keeps_limits
