"""Holding a plan's replayed risk against the risk that it was promised to have."""

from atfm_core.methods import may_break_limits
from atfm_core.planning.margins import margin_of
from atfm_core.planning.result import Result, promised_risk
from atfm_core.risk.flown.flying import WORST_RISK, FlownDay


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


def flown_risk_words(result: Result, flown: FlownDay) -> str:
    """A sentence if the flown day surely breaks the promise, which margins make only about the replay."""
    promised, risk = promised_risk(result), flown.summary[WORST_RISK]
    if result.method == "as-filed" or flown.summary[f"{WORST_RISK}_low"] <= promised:
        return ""
    return (
        f"On the flown day its riskiest sector is overloaded on {risk:.0%} of days, against a promise of "
        f"{100 * promised:.3g}%. Margins do not allow for slots, late aircraft or runway queues."
    )
