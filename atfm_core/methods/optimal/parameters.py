"""Every constant of the default solver. docs/solver.md says how they work together.

None has a unit of cost. Each is a count, a share, or a multiple of one of two scales that the problem sets:
the *waiting cost*, which a typical flight pays to wait one slot, and the *typical price* of a row in the LP.
"""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Count = Annotated[int, Field(ge=1)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class SolverParameters(BaseModel):
    """A change here alters how fast a good plan is found. It never alters which plans are allowed, or a bound's truth."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    # The LP
    first_lp_steps: Count = 50
    """Steps of the first-order method between the first pricings. Later rounds take more."""
    most_lp_steps: Count = 100
    """The most that a round takes."""
    lp_options: Positive = 3.0
    """A round samples each sub-flow's options: the k-th best is kept with probability `lp_options` / k."""
    new_row_slots: Positive = 0.8
    """When a cell is overloaded, those within this many slots of it get rows too."""
    least_margin: Positive = 0.15
    """In waiting costs: an option this close to its sub-flow's best is always worth a look."""
    longest_stride: Positive = 20.0
    """A price moves at most this many times as far in a round as was expected."""
    lp_tolerance: Share = 0.001
    """Pricing ends when the bound is unlikely to rise by this share. A gap to prove under 5% makes it finer."""

    # Annealing. A pair of values is for the first stage and the last; those between lie on a geometric scale.
    stages: Annotated[int, Field(ge=2)] = 30
    """Steps of the cooling schedule."""
    passes: Count = 1500
    """Times that a run redraws each flight."""
    fewest_passes: Count = 240
    """The same on the largest days."""
    draws_per_round: Count = 2_000_000
    """Flights × passes, for each chain. It shortens the runs of a large day, and gives a small day more runs."""
    stages_between_pricings: Count = 5
    """How often a run looks for new routes and new rows."""
    search_row_slots: Positive = 2.0
    """Cells within this many slots of a priced one have rows from the start."""
    smoothing_slots: Positive = 1.4
    """Slopes follow the LP's prices, averaged over this many slots on each side."""
    slope_floor: Positive = 0.6
    """The share of a row's slope that is the typical price; the rest is its own smoothed price."""
    option_margin: Positive = 0.5
    """In slopes: how much dearer than a flight's trajectory an option may be, and still be drawn."""
    temperature: tuple[Positive, Positive] = (0.0105, 0.007)
    """In typical prices."""
    local_heat: Share = 0.18
    """A flight's temperature grows with the slopes that it meets, to this power."""
    stiffness: tuple[Positive, Positive] = (0.4, 2.5)
    """The factor on every slope."""
    stiffness_delay: Positive = 1.37
    """Stiffness follows the run's progress to this power, so above 1 it rises late."""
    extra_stiffness: Annotated[float, Field(ge=1)] = 1.5
    """While a run that has ended its schedule still overloads a row, each further stage is this much stiffer."""
    most_extra_stages: Count = 15
    """After that many, what is left of the overload is repaired."""
    price_step: tuple[Positive, Positive] = (0.063, 0.045)
    """In slopes: how far a price falls after a pass, for each place that is spare."""
    overload_factor: tuple[Positive, Positive] = (2.3, 3.4)
    """A price rises this many times as far for each flight too many."""
    pull_to_lp: tuple[Positive, Positive] = (0.01, 0.003)
    """The share of its distance from the LP's price that a price gives up after each pass."""
    slope_growth: Positive = 14.0
    """The logarithm of the factor by which a row's slope would grow if it were overloaded for a whole run."""
    last_place: Share = 0.79
    """In slopes: the first flight over a limit pays this above the price, and the last within it pays 1 − this below."""
    reinforcement: Positive = 0.04
    """In typical prices, times the stiffness: the discount on an option that a flight keeps drawing."""
    reinforcement_rate: Share = 0.165
    """The weight of the latest stage in that discount."""
    reinforcement_power: Positive = 0.3
    """The discount follows the option's share of the draws to this power."""

    slope_per_price: float = 0.4
    resting_after: Count = 4
    margin_power: float = 0.3
    offset: float = 0.5
    route_margin: float = 0.3
    # HiGHS
    most_combined: Count = 1500
    """Plans that differ on more sub-flows than this are not combined: HiGHS's root alone would outlast a round."""
    windows_per_round: Count = 6
    """How many windows a round solves."""
    window_sub_flows: Count = 50
    """The sub-flows that are free in one window."""
    window_options: Count = 10
    """The options of least reduced cost that each of them may choose from."""
    highs_effort: Count = 20
    """How often HiGHS may check in, on one combination or window. Unlike a time limit, this repeats exactly."""
    proof_options: Count = 1000
    """A proof is tried if it has at most this many options, times the number of the round."""
    proof_effort: Count = 100
    """How often HiGHS may check in on it, times the number of the round."""

    # Stopping
    stall_share: Share = 0.1
    """A round has stalled if it closed less than this share of what lay between the plan and the gap to prove."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.stages <= self.fewest_passes <= self.passes:
            raise ValueError("stages, fewest_passes and passes must be in rising order")
        if self.first_lp_steps > self.most_lp_steps:
            raise ValueError("first_lp_steps must not be above most_lp_steps")
        return self
