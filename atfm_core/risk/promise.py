"""Holding a plan's replayed risk against the risk that it was promised to have."""

from atfm_core.methods import may_break_limits
from atfm_core.planning.margins import margin_of
from atfm_core.planning.result import Result, promised_risk


def broken_promise(result: Result, risk: float, low: float) -> str:
    """A sentence if the worst slot's `risk` is above the promise; `low` is the lower end of its interval."""
    promised = promised_risk(result)
    evidence = margin_of(result.scenario.settings).risk_that_counts(risk, low)
    if result.method == "as-filed" or evidence <= promised:
        return ""
    return (
        f"This plan is riskier than it promises. At its riskiest time, a sector is overloaded on {risk:.1%} of the "
        f"replayed days, against a promise of {100 * promised:.3g}%."
    )


def can_be_cured(result: Result) -> bool:
    """Whether margins from flights are still to be tried."""
    return not margin_of(result.scenario.settings).is_set_by_replay and not may_break_limits(result.method)
