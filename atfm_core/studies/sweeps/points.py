"""The points of a sweep, and which of them one solve can serve."""

import hashlib
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.size_limits import MAX_SWEEP_POINTS
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.model.problem import build_problem
from atfm_core.planning.margins import margin_of
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.settings import BETAS, Settings

SWEEPABLE = ["beta", *(name for name, field in Settings.model_fields.items() if field.annotation in (int, float))]
SWEEPABLE.remove("format_version")
_CHOICES = ("margins",)  # these can be varied too, but make no curve of their own
# These reach the solver only through the limits, or not at all.
_NOT_FOR_THE_SOLVER = {
    *BETAS,
    *Settings.group("distributions"),
    *Settings.group("separations"),
    *Settings.group("replay"),
    *Settings.group("flown"),
}


@dataclass(frozen=True, eq=False)
class Point:
    number: int
    values: dict[str, Any]
    scenario: Scenario


def sweep_points(scenario: Scenario, vary: Mapping[str, Any]) -> list[Point]:
    """Every combination, the last name varying fastest. All bad names and values are reported at once."""
    if not vary:
        raise InputError("name at least one setting to vary, such as beta=0.5,0.9.")
    lists = {name: list(v) if isinstance(v, Iterable) and not isinstance(v, str) else [v] for name, v in vary.items()}
    faults = [
        Fault(f"{quoted(name)} cannot be varied.{did_you_mean(name, SWEEPABLE)}")
        for name in lists
        if name not in (*SWEEPABLE, *_CHOICES)
    ]
    faults += [Fault(f"{name} has no values.") for name, values in lists.items() if not values]
    if (count := math.prod(map(len, lists.values()))) > MAX_SWEEP_POINTS:
        faults.append(Fault(f"the sweep has {count:,} points; the limit is {MAX_SWEEP_POINTS:,}."))
    if faults:
        raise InputError(faults)
    points: dict[tuple[Any, ...], Point] = {}
    for combination in itertools.product(*lists.values()):
        given = {name: v.item() if isinstance(v, np.generic) else v for name, v in zip(lists, combination, strict=True)}
        try:
            varied = scenario.with_settings(**given)
            values = {
                name: getattr(scenario.settings.changed({name: given[name]}), BETAS[0])
                if name == "beta"
                else getattr(varied.settings, name)
                for name in given
            }
        except InputError as error:
            faults += error.faults
            continue
        points.setdefault(tuple(values.values()), Point(len(points), values, varied))
    if faults:
        raise InputError(dict.fromkeys(faults))
    return list(points.values())


def same_solves(points: list[Point]) -> list[list[Point]]:
    """Points grouped by the problem that the solver sees: a β that moves no limit needs no solve of its own."""
    groups: dict[tuple[str, bytes], list[Point]] = {}
    for point in points:
        resources = build_problem(point.scenario).resources
        limits = hashlib.sha256(resources.limit.tobytes() + (resources.capacity == 0).tobytes()).digest()
        # Limits from flights are not known before the solve, and any setting of the replay may move them.
        passed_over = () if margin_of(point.scenario.settings).is_set_by_replay else _NOT_FOR_THE_SOLVER
        rest = point.scenario.fingerprint([], [name for name in Settings.model_fields if name not in passed_over])
        groups.setdefault((rest, limits), []).append(point)
    return list(groups.values())
