"""Every setting, declared once: its default, range, help, slider and row in the docs come from here."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from atfm_core.common.errors import Fault, InputError, message_of
from atfm_core.common.messages import Message, SettingName, naming_settings
from atfm_core.common.wording import did_you_mean, quoted

FORMAT_VERSION = 3
_MOST_PATIENCE = 1000
BETAS = ("beta_sector", "beta_waypoint", "beta_link")
# Since version 1. At their defaults they leave a scenario's fingerprint as it was.
NEW_SETTINGS = (
    "margins",
    "turnaround_minutes",
    "costs",
    "reroute_cost",
    "airborne_cost",
    "change_cost",
    "fuel_eur_per_kg",
    "slot_error_sigma_minutes",
    "deviation_minutes",
    "max_holding_minutes",
)
MARGIN_LABELS = {"fixed": "The paper's fixed margins", "flights": "From flight errors"}

_PROBABILITY = {"gt": 0, "lt": 1}
_WINDOW = {"ge": 0, "le": 1440}
_MEAN = {"ge": -1000, "le": 1000}
_SIGMA = {"ge": 0, "le": 1000}
_COST = {"ge": 0, "le": 1e9}


def _setting(default: object, group: str, label: str, description: str, limits: Mapping[str, Any]) -> Any:
    return Field(default, title=label, description=description, json_schema_extra={"group": group}, **limits)


class Settings(BaseModel):
    """The contents of `settings.toml`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    # fmt: off
    title: str = _setting(
        "", "file", "Title", "The scenario's name. By default, that of its folder.", {})
    format_version: int = _setting(
        FORMAT_VERSION, "file", "Format version", "The version of the file layout.", {"ge": 1})

    beta_sector: float = _setting(
        0.9, "confidence", "Sector confidence (β)", "Probability that a sector stays within capacity.", _PROBABILITY)
    beta_waypoint: float = _setting(
        0.9, "confidence", "Waypoint confidence (β)", "Probability that a waypoint stays within capacity.",
        _PROBABILITY)
    beta_link: float = _setting(
        0.9, "confidence", "Link confidence (β)", "Probability that a link stays within capacity.", _PROBABILITY)

    margins: Literal["fixed", "flights"] = _setting(
        "fixed", "margins", "Sector margins",
        "`fixed`: the paper's μ and σ. `flights`: a sector's margin follows from the errors of the flights in it.", {})

    sector_volume_mean: float = _setting(
        0.0, "distributions", "Sector load μ (aircraft)",
        "With fixed margins: the mean error of a sector's load.", _MEAN)
    sector_volume_sigma: float = _setting(
        4.6, "distributions", "Sector load σ (aircraft)",
        "With fixed margins: the standard deviation of a sector's load.", _SIGMA)
    sector_capacity_mean: float = _setting(
        0.0, "distributions", "Sector capacity μ (aircraft)", "Mean error of a sector's capacity, in aircraft.", _MEAN)
    sector_capacity_sigma: float = _setting(
        1.0, "distributions", "Sector capacity σ (aircraft)", "Standard deviation of a sector's capacity.", _SIGMA)
    waypoint_mean: float = _setting(
        0.0, "distributions", "Waypoint μ (per slot)", "Mean error of a waypoint's crossings in a slot.", _MEAN)
    waypoint_sigma: float = _setting(
        0.3, "distributions", "Waypoint σ (per slot)", "Standard deviation of a waypoint's crossings.", _SIGMA)
    link_mean: float = _setting(
        0.0, "distributions", "Link μ (aircraft)", "Mean error of a link's load, in aircraft.", _MEAN)
    link_sigma: float = _setting(
        1.3, "distributions", "Link σ (aircraft)", "Standard deviation of a link's load.", _SIGMA)

    separation_nm: float = _setting(
        10.0, "separations", "In trail (NM)", "Spacing on a link. It sets the link's capacity.",
        {"ge": 0.1, "le": 1000})
    separation_minutes: float = _setting(
        2.0, "separations", "At a waypoint (min)", "Spacing at a waypoint. It sets the waypoint's capacity.",
        {"ge": 0.1, "le": 1440})

    counting: Literal["minute", "slot"] = _setting(
        "minute", "windows", "Limits hold",
        "At every minute; or only at the start of each slot, as the paper counts, with departures moved by slots.", {})
    slot_minutes: int = _setting(
        10, "windows", "Slot (min)", "The length of a slot. Waypoint and airport capacities are flights per slot.",
        {"ge": 1, "le": 240})
    departure_step_minutes: int = _setting(
        1, "windows", "Departure step (min)",
        "Where limits hold at every minute, departures move by common multiples of this and the time step.",
        {"ge": 1, "le": 240})
    time_step_minutes: int = _setting(
        1, "windows", "Time step (min)", "Times are rounded to this. It must divide the slot.",
        {"ge": 1, "le": 240})
    max_early_departure_minutes: int = _setting(
        0, "windows", "Earliest departure (min)", "How long before its schedule a flight may leave.", _WINDOW)
    max_departure_delay_minutes: int = _setting(
        120, "windows", "Longest ground delay (min)", "How long after its schedule a flight may leave.",
        _WINDOW)
    max_arrival_delay_minutes: int = _setting(
        150, "windows", "Longest arrival delay (min)", "How long after it is due a flight may land.", _WINDOW)
    max_detour_minutes: int = _setting(
        15, "windows", "Corridor width (min)",
        "A link may be used if the best route over it is at most this much slower than the fastest.", _WINDOW)
    turnaround_minutes: int = _setting(
        45, "windows", "Turnaround (min)",
        "The time that an aircraft needs between two flights, unless its timetable allows less.", _WINDOW)

    costs: Literal["minutes", "euros"] = _setting(
        "minutes", "costs", "Costs are in",
        "The paper's squared `minutes`; or `euros`, by the size of each aircraft, with fuel for detours.", {})
    departure_cost: float = _setting(
        1.0, "costs", "Departure (per min²)", "Cost per squared minute of departure deviation.", _COST)
    arrival_cost: float = _setting(
        1.0, "costs", "Arrival (per min²)", "Cost per squared minute of arrival delay.", _COST)
    cancellation_cost: float = _setting(
        50000.0, "costs", "Cancellation", "Cost of cancelling a flight that states none of its own.", _COST)
    airborne_cost: float = _setting(
        0.0, "costs", "Detour (per min)",
        "Off its filed route: the cost of each minute that a flight takes above the fastest route's time.", _COST)
    reroute_cost: float = _setting(
        0.0, "costs", "Rerouting", "Cost of taking a flight off its filed route.", _COST)
    change_cost: float = _setting(
        300.0, "costs", "Changing a given slot",
        "In a re-plan: the cost of changing the time that a flight was given, and again for its route.", _COST)
    fuel_eur_per_kg: float = _setting(
        1.0, "costs", "Fuel (€ per kg)",
        "The price of the fuel for detours, holding and taxiing, in every figure in euros.", _COST)

    departure_error_mean_minutes: float = _setting(
        0.0, "replay", "Departure error μ (min)", "Mean of actual less planned departure.", _MEAN)
    departure_error_sigma_minutes: float = _setting(
        8.0, "replay", "Departure error σ (min)", "Standard deviation of the departure error.", _SIGMA)
    speed_error_sigma: float = _setting(
        0.02, "replay", "Speed error σ (share of cruise)",
        "Standard deviation of a flight's speed, as a share of its cruise.", {"ge": 0, "le": 1})
    departure_error_correlation: float = _setting(
        0.0, "replay", "Delay shared at an airport",
        "Correlation between the departure errors of two flights from one airport on one day.", {"ge": 0, "le": 1})
    error_distribution: Literal["normal", "empirical"] = _setting(
        "normal", "replay", "Errors follow",
        "Departure and speed errors are `normal`, by the settings above, or `empirical`, by quantiles.csv.", {})

    slot_error_sigma_minutes: float = _setting(
        3.0, "flown", "Slot error σ (min)",
        "Standard deviation of the time at which a flight goes for its slot, within the window of −5 to +10.", _SIGMA)
    deviation_minutes: int = _setting(
        15, "flown", "Going round a closure (min)", "What it adds to a flight that meets one.", _WINDOW)
    max_holding_minutes: int = _setting(
        45, "flown", "Longest holding (min)", "A flight that would hold for longer diverts.", _WINDOW)

    gap: float = _setting(
        0.01, "solver", "Gap to prove", "Stop once (cost − lower bound) / cost is at most this.",
        {"ge": 0, "le": 1})
    patience: int = _setting(
        1, "solver", "Patience (rounds)",
        "Stop after this many rounds in a row that barely narrow the gap. More may find a cheaper plan.",
        {"ge": 1, "le": _MOST_PATIENCE})
    time_limit_seconds: float = _setting(
        60.0, "solver", "Time limit (s)", "Stop with the best plan after this long.", {"gt": 0, "le": 1e6})
    seed: int = _setting(
        0, "solver", "Seed", "Seed of the search and of the replay.", {"ge": 0, "le": 2**32 - 1})
    # fmt: on

    @field_validator("*", mode="before")
    @classmethod
    def _is_not_a_boolean(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("must not be true or false")
        return value

    @field_validator("counting", "error_distribution", "margins", "costs", mode="before")
    @classmethod
    def _in_any_letter_case(cls, choice: object) -> object:
        return choice.strip().casefold() if isinstance(choice, str) else choice

    @field_validator("format_version")
    @classmethod
    def _is_not_newer(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError(f"is newer than this atfm reads ({FORMAT_VERSION}); upgrade atfm")
        return version

    @field_validator("time_step_minutes")
    @classmethod
    def _divides_the_slot(cls, step: int, info: ValidationInfo) -> int:
        if (slot := info.data.get("slot_minutes")) and slot % step:
            raise ValueError(naming_settings("must divide {slot_minutes} ({slot})", slot=slot))
        return step

    @property
    def minutes_between_departures(self) -> int:
        """A flight leaves a multiple of this from its schedule."""
        if self.counting == "slot":
            return self.slot_minutes
        return math.lcm(self.departure_step_minutes, self.time_step_minutes)

    @property
    def more_patience(self) -> int:
        """The patience to suggest for going on from a plan whose search has stalled."""
        return min(2 * self.patience + 1, _MOST_PATIENCE)

    @classmethod
    def parse(cls, values: Mapping[str, object], file: str = "") -> Self:
        """Check `values`, and report every bad one at once."""
        try:
            return cls.model_validate(expand_beta(values))
        except ValidationError as error:
            raise InputError(Fault(_explain(detail), file) for detail in error.errors()) from None

    def changed(self, changes: Mapping[str, object]) -> Self:
        return self.parse(self.model_dump() | expand_beta(changes))

    @classmethod
    def group(cls, group: str) -> list[str]:
        """The names of the settings that are shown together."""
        return [name for name, field in cls.model_fields.items() if field.json_schema_extra == {"group": group}]


def expand_beta(values: Mapping[str, object]) -> dict[str, object]:
    """`beta` stands for all three β. One that is also named keeps its own value."""
    named = dict(values)
    return dict.fromkeys(BETAS, named.pop("beta")) | named if "beta" in named else named


def _explain(detail: Mapping[str, Any]) -> str:
    name = str(detail["loc"][0])
    if detail["type"] == "extra_forbidden":
        return f"unknown setting {quoted(name)}.{did_you_mean(name, Settings.model_fields)}"
    if name in BETAS:
        cause = "must be a probability above 0 and below 1, such as 0.9"
    elif detail["type"] == "value_error":
        cause = message_of(detail["ctx"]["error"])
    else:  # pydantic's own words
        cause = detail["msg"].replace("Input should", "must").split(", unable")[0]
    return Message(
        "{setting} = {value} {cause}.", setting=SettingName(name), value=quoted(detail["input"]), cause=cause
    )
