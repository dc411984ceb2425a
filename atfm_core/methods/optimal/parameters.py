"""Every constant of the default solver. docs/solver.md says how they work together.

None has a unit of cost. Each is a count, a share, or a multiple of a scale that the problem sets: the *waiting cost*,
which a typical flight pays to wait one slot; the *typical price* of a row in the LP; or the *slot price*, which is the
typical price times the checked minutes of a slot.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.model.problem import Problem

Count = Annotated[int, Field(ge=1)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Schedule = tuple[Positive, Positive]  # at a run's first level and at its last; those between lie on a geometric scale


class SolverParameters(BaseModel):
    """These decide how fast a good plan is found. They never alter which plans are allowed, or a bound's truth.

    Those that you do not name keep the values that suit the scenario. A bad name or value raises `InputError`.

    >>> quick = atfm.SolverParameters(passes=200, most_windows=0)
    >>> atfm.solve(atfm.load("grid"), parameters=quick).summary["parameters"]
    {'passes': 200, 'most_windows': 0}
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    # The LP
    first_lp_steps: Count = 50
    """Steps of the first-order method between the first pricings. Later ones have more between them."""
    most_lp_steps: Count = 100
    """The most steps between two pricings."""
    lp_options: Positive = 3.0
    """The steps see a sample of each sub-flow's options: the k-th best is kept with probability `lp_options` / k."""
    new_row_slots: Positive = 0.8
    """When a cell is overloaded, those within this many slots of it get rows too."""
    least_margin: Positive = 0.15
    """In waiting costs: an option this close to its sub-flow's best is always worth a look."""
    longest_stride: Positive = 20.0
    """Between two pricings, a price moves at most this many times as far as was expected."""
    lp_tolerance: Share = 0.001
    """Pricing ends when the bound is unlikely to rise by this share of itself."""
    lp_share_of_gap: Share = 0.1
    """Or by this share of the gap to prove, if that is less."""
    rough_lp_tolerance: Share = 0.01
    """The same, for the pause in which the brief run is made."""
    pricing_share_of_time: Share = 1.0
    """Of the time that is left. It is less where the LP's answer, only repaired, would make a poor plan."""

    # The length of the search. A *pass* redraws each flight once, and a *level* is one temperature of the schedule.
    levels: Annotated[int, Field(ge=2)] = 30
    """The levels of a run."""
    passes: Count = 1500
    """The passes of a run."""
    draws_per_run: Count = 1_100_000
    """Flights × passes. It shortens the runs of a large day."""
    fewest_passes: Count = 360
    """But no further than to this."""
    draws_per_round: Count = 1_100_000
    """Flights × passes × runs. It gives a round of a small day several runs."""
    most_runs_per_round: Count = 8
    """But no more than these."""
    flights_per_run: Count = 3
    """Nor more than one for so many flights: with a handful, the proof that follows a round is quicker."""
    brief_levels: Annotated[int, Field(ge=2)] = 10
    """The levels of the brief run, which gives an early plan."""
    brief_passes: Count = 300
    """Its passes. It is left out unless a full run has more than twice as many."""
    most_extra_levels: Count = 15
    """A run goes on past its schedule while a cell is overloaded. After this many levels, what is left is repaired."""
    stall_share: Share = 0.1
    """A round has stalled if it closed less than this share of what lay between the plan and the gap to prove."""

    # What a flight may draw from
    levels_between_pricings: Count = 8
    """How often a run looks for new routes and new rows."""
    search_row_slots: Positive = 2.0
    """Cells within this many slots of a priced one have rows from the start."""
    option_margin: Positive = 0.56
    """In slot prices: how much dearer than a flight's trajectory an option may be, and still be drawn."""
    margin_power: Share = 0.5
    """That margin grows with the slopes that the flight meets, to this power."""
    margin_growth: Share = 0.22
    """It also grows with the stiffness, to this power."""
    route_margin: Positive = 0.37
    """The share of that margin within which pricing adds new routes."""
    resting_after: Count = 16
    """A flight that has drawn the same option this many times in a row is redrawn less often."""

    # What a flight pays for a place. A row's *slope* is how much its price rises with each flight that it holds.
    slope_floor: Positive = 0.63
    """In typical prices: the slope of a row that has no price."""
    slope_per_price: Positive = 0.22
    """A row's slope is greater by this share of its price in the LP."""
    smoothing_slots: Positive = 1.3
    """For that, the LP's prices are averaged over this many slots on each side."""
    last_place: tuple[Share, Share] = (1.0, 0.5)
    """In slopes: the first flight over a limit pays this above the price, and the last within it 1 − this below.

    The first value is for a row with no price. The second is for one where a slot is priced at a cancellation:
    there a place must not go spare, so the last one has to attract a flight.
    """
    stiffness: Schedule = (0.39, 2.6)
    """The factor on every slope."""
    stiffness_delay: Positive = 1.15
    """Stiffness follows the run's progress to this power, so above 1 it rises late."""
    extra_stiffness: Annotated[float, Field(ge=1)] = 1.15
    """Each level past the schedule is this much stiffer than the one before."""
    slope_growth: Positive = 22.0
    """The logarithm of the factor by which a row's slope would grow if it were overloaded for a whole run."""
    price_step: Schedule = (0.07, 0.09)
    """In slopes: how far a price falls after a pass, for each place that is spare."""
    overload_factor: Schedule = (2.7, 3.5)
    """A price rises this many times as far for each flight too many."""
    pull_to_lp: Schedule = (0.035, 0.015)
    """The share of its distance from the LP's price that a price gives up after each pass."""

    expected_slope: Positive = 2.0
    """The factor on the slope of an expected load, which a move of a minute changes far less than a planned one."""
    headroom: Share = 0.03
    """In aircraft: how far under its limit an expected load is held. Its price alone would leave it as often over."""

    # How a flight draws
    temperature: Schedule = (0.0055, 0.0036)
    """In slot prices."""
    local_heat: Share = 0.2
    """A flight's temperature grows with the slopes that it meets, to this power."""
    reinforcement: Positive = 0.056
    """In slot prices, times the stiffness: the discount on an option that a flight always draws."""
    reinforcement_rate: Share = 0.46
    """The weight of the latest level in that discount."""
    reinforcement_power: Positive = 0.64
    """The discount follows the option's share of the draws to this power."""

    # HiGHS
    highs_effort: Count = 20
    """How often HiGHS may check in, on one combination or window. Unlike a time limit, this repeats exactly."""
    combining_margin: Positive = 1.0
    """A plan is combined with the best unless it is dearer by this many times the best's distance from the bound."""
    most_combined: Count = 1500
    """Plans that differ on more sub-flows than this are not combined: HiGHS's root alone would outlast a round."""
    most_windows: Annotated[int, Field(ge=0)] = 20
    """How many windows a solve may try."""
    windows_patience: Count = 3
    """It ends sooner when this many in a row have gained little."""
    window_gain: Share = 0.01
    """Little is less than this share of the plan's distance from the bound."""
    whole_day_margin: Share = 0.12
    """The first window is the whole day, with each option whose reduced cost is below this share of that distance."""
    whole_day_options: Annotated[int, Field(ge=0)] = 2500
    """Unless that gives more options than these, beside each sub-flow's best."""
    window_sub_flows: Count = 70
    """The sub-flows that are free in one window."""
    window_options: Count = 6
    """The options of least reduced cost that each of them may choose from."""
    window_margin: Positive = 0.56
    """In slot prices: how much dearer than a flight's trajectory those may be."""
    proof_options: Count = 1000
    """A proof is tried if it has at most this many options, times the number of the round."""
    proof_effort: Count = 100
    """How often HiGHS may check in on it, times the number of the round."""

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(Fault(_explain(detail)) for detail in error.errors()) from None

    @classmethod
    def suited_to(cls, problem: Problem, *, is_replanning: bool = False) -> Self:
        """The defaults suit departures that move by minutes. Whole slots are far coarser steps, and need others."""
        moves_by_slots = problem.settings.minutes_between_departures >= problem.settings.slot_minutes
        changes = _FOR_WHOLE_SLOTS if moves_by_slots else {}
        if problem.spreads:
            changes = {"option_margin": _NARROW_OPTION_MARGIN} | changes | _FOR_EXPECTED_LOADS
        chosen = cls(**(_FOR_REPLANNING if is_replanning else {}) | changes | problem.solver_parameters)
        # A bound gives way to what it bounds, and each level has at least one pass.
        in_order = {
            "fewest_passes": max(min(chosen.fewest_passes, chosen.passes), chosen.levels),
            "passes": max(chosen.passes, chosen.levels),
            "brief_passes": max(chosen.brief_passes, chosen.brief_levels),
            "first_lp_steps": min(chosen.first_lp_steps, chosen.most_lp_steps),
        }
        return chosen.model_copy(update=in_order)


def _explain(detail: Mapping[str, Any]) -> str:
    name = str(detail["loc"][0])
    if detail["type"] == "extra_forbidden":
        return f"unknown parameter {quoted(name)}.{did_you_mean(name, SolverParameters.model_fields)}"
    return f"{name} = {quoted(detail['input'])}: {detail['msg']}."


# A flight has few options here, so runs can be longer and look at more of them. The bound is also close enough to
# prove the gap, which repays finer prices and more patience.
_FOR_WHOLE_SLOTS = {
    "lp_share_of_gap": 0.02,
    "levels": 16,
    "passes": 2000,
    "draws_per_run": 2_500_000,
    "fewest_passes": 320,
    "draws_per_round": 10_000_000,
    "most_runs_per_round": 24,
    "brief_passes": 1000,
    "stall_share": 0.02,
    "levels_between_pricings": 2,
    "option_margin": 2.0,
    "margin_power": 1.0,
    "margin_growth": 0.7,
    "route_margin": 0.3,
    "resting_after": 30,
    "slope_floor": 0.25,
    "slope_per_price": 0.6,
    "smoothing_slots": 0.1,
    "last_place": (0.5, 0.5),
    "stiffness": (0.06, 1.5),
    "stiffness_delay": 1.6,
    "extra_stiffness": 1.5,
    "slope_growth": 32.0,
    "price_step": (0.025, 0.025),
    "overload_factor": (1.0, 1.0),
    "pull_to_lp": (0.0003, 0.0001),
    "temperature": (0.014, 0.004),
    "local_heat": 0.02,
    "reinforcement": 0.002,
    "reinforcement_rate": 0.165,
    "reinforcement_power": 0.3,
    "windows_patience": 2,
    "whole_day_options": 0,
    "window_sub_flows": 25,
    "window_options": 10,
    "window_margin": 2.0,
}

# Expected loads are smooth, so the LP's answer is nearly a plan and a short run finishes it. Each of their rows holds
# fractions of many flights, which makes HiGHS slow for what it gains.
_FOR_EXPECTED_LOADS = {
    "lp_tolerance": 0.004,
    "lp_share_of_gap": 0.4,
    "pricing_share_of_time": 0.5,
    "passes": 360,
    "fewest_passes": 120,
    "most_runs_per_round": 1,
    "stall_share": 1.0,
    "most_windows": 0,
    "most_combined": 300,
    "proof_options": 150,
}
# Most flights stay where they are, so windows find little, and the one over the whole day outlasts all the rest.
_FOR_REPLANNING = {"whole_day_options": 0, "windows_patience": 1}
_NARROW_OPTION_MARGIN = 0.1  # for those, unless departures move by whole slots
