"""What must hold of any scenario that is solved, recounted and planned again."""

import random
import traceback
import warnings

import pandas as pd

import atfm_core as atfm
from atfm_core.methods import BASELINES, may_break_limits
from tests.support.mixed_days import mixed_day

_ROUNDING = 1e-12


def check_mixed_day(seed):
    scenario, pick = mixed_day(seed), random.Random(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)  # NumPy's word of an overflow or a NaN
        best = recounted(atfm.solve(scenario))
        check_against_baselines(best)
        now = pick.choice(scenario.flights["departure"].tolist()) + pd.Timedelta(minutes=pick.randint(-60, 30))
        check_replan(best, now, freeze_minutes=pick.choice([0, 30]))
        if method := pick.choice(["mwis", "link-flow", None, None, None, None]):
            check_another_method(best, method)


def recounted(result):
    found = atfm.check(result)
    assert found.ok, found.problems
    return result


def keeps_its_promise(result):
    return not any(isinstance(warning, atfm.PlanWarning.RiskNotReached) for warning in result.warnings)


def check_against_baselines(best):
    """With margins from flights, each method sets its own limits, and what they share is the promise."""
    has_fixed_limits = best.scenario.settings.margins == "fixed"
    for method in BASELINES if best.cost else ():
        if has_fixed_limits or not may_break_limits(method):
            baseline = atfm.solve(best.scenario, method)
            if baseline.cost * (1 + _ROUNDING) < best.cost and keeps_its_promise(baseline):
                assert not atfm.check(baseline).ok, f"{best.cost} is above the {baseline.cost} of {method}"


def check_replan(result, now, freeze_minutes):
    later = recounted(atfm.replan(result, now, freeze_minutes=freeze_minutes))
    before, after = (each.schedule.set_index("flight")[["status", "departure", "route"]] for each in (result, later))
    has_left = before["departure"] < now + pd.Timedelta(minutes=freeze_minutes)
    assert after[has_left].equals(before[has_left]), "a frozen flight has moved"
    check_against_baselines(later)


def check_another_method(best, method):
    """Its plan may be dearer, but neither method's bound may be above the other's cost."""
    time_limit = min(best.scenario.settings.time_limit_seconds, 1)
    try:
        other = recounted(atfm.solve(best.scenario.with_settings(time_limit_seconds=time_limit), method))
    except atfm.InputError:  # too large for it
        return
    if best.scenario.settings.margins == "fixed":
        for one, another in ((best, other), (other, best)):
            assert (one.lower_bound or 0) <= another.cost * (1 + 1e-6) + 1e-6, f"the bound of {one.method} is false"


def fault_of(channel, seed):
    """A job for a worker of `make fuzz`."""
    channel.tell("started", True)
    try:
        check_mixed_day(seed)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__}: {error} ({place.filename}:{place.lineno})"
    return ""


def warm_up():
    atfm.solve(atfm.load("grid").with_settings(margins="flights", gap=0.05))
