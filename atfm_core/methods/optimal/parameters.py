"""Every constant of the default solver. docs/solver.md says how they work together.

None has a unit of cost. Each is a count, a share, or a multiple of one of two scales that the problem sets:
the *waiting cost*, which a typical flight pays to wait one slot, and the *typical price* of a row in the LP.
"""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from atfm_core.scenario.settings import Settings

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
    rough_lp_tolerance: Share = 0.01
    lp_share_of_gap: Share = 0.1
    lp_tolerance: Share = 0.001
    """Pricing ends when the bound is unlikely to rise by this share. A gap to prove under 5% makes it finer."""

    # Annealing. A pair of values is for the first stage and the last; those between lie on a geometric scale.
    stages: Annotated[int, Field(ge=2)] = 30
    """Steps of the cooling schedule."""
    passes: Count = 1500
    """Times that a run redraws each flight."""
    fewest_passes: Count = 240
    """The same on the largest days."""
    brief_stages: Annotated[int, Field(ge=2)] = 10
    brief_passes: Count = 300
    """The same for the first run of a solve."""
    most_runs_per_round: Count = 8
    draws_per_run: Count = 1_100_000
    draws_per_round: Count = 1_100_000
    """Flights × passes, for each chain. It shortens the runs of a large day, and gives a small day more runs."""
    stages_between_pricings: Count = 8
    """How often a run looks for new routes and new rows."""
    search_row_slots: Positive = 2.0
    """Cells within this many slots of a priced one have rows from the start."""
    smoothing_slots: Positive = 1.3
    """Slopes follow the LP's prices, averaged over this many slots on each side."""
    slope_floor: Positive = 0.63
    """The share of a row's slope that is the typical price; the rest is its own smoothed price."""
    option_margin: Positive = 0.56
    """In slopes: how much dearer than a flight's trajectory an option may be, and still be drawn."""
    temperature: tuple[Positive, Positive] = (0.0055, 0.0036)
    """In typical prices."""
    local_heat: Share = 0.2
    """A flight's temperature grows with the slopes that it meets, to this power."""
    stiffness: tuple[Positive, Positive] = (0.39, 2.6)
    """The factor on every slope."""
    stiffness_delay: Positive = 1.15
    """Stiffness follows the run's progress to this power, so above 1 it rises late."""
    extra_stiffness: Annotated[float, Field(ge=1)] = 1.15
    """While a run that has ended its schedule still overloads a row, each further stage is this much stiffer."""
    most_extra_stages: Count = 15
    """After that many, what is left of the overload is repaired."""
    price_step: tuple[Positive, Positive] = (0.07, 0.09)
    """In slopes: how far a price falls after a pass, for each place that is spare."""
    overload_factor: tuple[Positive, Positive] = (2.7, 3.5)
    """A price rises this many times as far for each flight too many."""
    pull_to_lp: tuple[Positive, Positive] = (0.035, 0.019)
    """The share of its distance from the LP's price that a price gives up after each pass."""
    slope_growth: Positive = 22.0
    """The logarithm of the factor by which a row's slope would grow if it were overloaded for a whole run."""
    last_place: Share = 1.0
    """In slopes: the first flight over a limit pays this above the price, and the last within it pays 1 − this below."""
    reinforcement: Positive = 0.056
    """In typical prices, times the stiffness: the discount on an option that a flight keeps drawing."""
    reinforcement_rate: Share = 0.46
    """The weight of the latest stage in that discount."""
    reinforcement_power: Positive = 0.64
    """The discount follows the option's share of the draws to this power."""

    slope_per_price: float = 0.18
    resting_after: Count = 8
    margin_power: float = 0.22
    offset: float = 0.5
    route_margin: float = 0.37
    # HiGHS
    combining_margin: Positive = 1.0
    """A plan is combined with the best unless it is dearer by this many times the best's distance from the bound."""
    most_combined: Count = 1500
    """Plans that differ on more sub-flows than this are not combined: HiGHS's root alone would outlast a round."""
    most_windows: Count = 20
    windows_patience: Count = 2
    """How many windows a round solves."""
    window_sub_flows: Count = 40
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

    @classmethod
    def suited_to(cls, settings: Settings) -> Self:
        """The defaults suit departures that move by minutes. Whole slots are far coarser steps, and need others."""
        return cls.model_validate(_FOR_WHOLE_SLOTS if settings.minutes_between_departures >= settings.slot_minutes else {})

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.stages <= self.fewest_passes <= self.passes:
            raise ValueError("stages, fewest_passes and passes must be in rising order")
        if self.first_lp_steps > self.most_lp_steps:
            raise ValueError("first_lp_steps must not be above most_lp_steps")
        return self


_FOR_WHOLE_SLOTS = dict(lp_share_of_gap=0.02,brief_passes=1000,draws_per_run=2500000,draws_per_round=10000000,fewest_passes=320,stall_share=0.02,window_sub_flows=25,most_runs_per_round=24,stages=16,passes=2000,stages_between_pricings=2,temperature=(0.014,0.004),local_heat=0.02,stiffness=(0.06,1.5),stiffness_delay=1.6,
price_step=(0.025,0.025),overload_factor=(1.0,1.0),pull_to_lp=(0.0003,0.0001),slope_growth=32.0,last_place=0.5,reinforcement=0.002,slope_floor=0.25,slope_per_price=0.6,
smoothing_slots=0.1,option_margin=2.0,margin_power=0.7,route_margin=0.3,resting_after=30,extra_stiffness=1.5,reinforcement_rate=0.165,reinforcement_power=0.3)
