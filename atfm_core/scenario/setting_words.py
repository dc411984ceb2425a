"""What users call a scenario's settings, their values and its tables, away from the form that they are shown in."""

from atfm_core.common.wording import listed
from atfm_core.scenario.schema import TABLES
from atfm_core.scenario.settings import BETAS, MARGIN_LABELS, Settings

TABLE_LABELS = {name: name.capitalize() for name in TABLES} | {
    "events": "Capacity changes",
    "uncertainty": "Errors by place",
    "quantiles": "Fitted errors",
    "allocations": "Given slots",
}
_LABELS = {
    "title": "Scenario",
    "beta": "Confidence (β)",
    "separation_nm": "Separation in trail (NM)",
    "separation_minutes": "Separation at a waypoint (min)",
    "departure_cost": "Cost of ground delay (per min²)",
    "arrival_cost": "Cost of arrival delay (per min²)",
    "cancellation_cost": "Cost of a cancellation",
    "airborne_cost": "Cost of a detour (per min)",
    "reroute_cost": "Cost of a reroute",
    "change_cost": "Cost of changing a given slot",
}
_MARGIN_PHRASES = {"fixed": "fixed margins", "flights": "margins from flight errors"}
CHOICE_LABELS = MARGIN_LABELS | {
    "minute": "At every minute",
    "slot": "At slot starts",
    "normal": "A normal curve",
    "empirical": "The fitted history",
    "minutes": "Squared minutes",
    "euros": "Euros",
}


def is_confidence(name: str) -> bool:
    return name == "beta" or name in BETAS


def is_share(name: str) -> bool:
    """Whether it is shown as a percentage."""
    return is_confidence(name) or name == "gap"


def setting_label(name: str) -> str:
    return _LABELS.get(name) or Settings.model_fields[name].title or name


def value_words(name: str, value: object) -> str:
    if not isinstance(value, int | float):
        return str(value) if name == "title" else CHOICE_LABELS.get(str(value), str(value))
    return f"{100 * value:.10g}%" if is_share(name) else f"{value:,.10g}"


def setting_words(name: str, value: object) -> str:
    """`sector confidence 90%`, `longest ground delay 60 min`, `limits hold at slot starts`."""
    label, _, unit = setting_label(name).removesuffix(")").partition(" (")
    words = value_words(name, value)
    if name == "margins":
        return _MARGIN_PHRASES.get(str(value), f"{words.lower()} margins")
    if isinstance(value, str):
        words = words[:1].lower() + words[1:]
    return f"{label[0].lower()}{label[1:]} {words} {'' if is_share(name) else unit}".strip()


def confidence_words(settings: Settings) -> str:
    """`90% confidence`, or `95% confidence for sectors, 90% for waypoints and links`."""
    kinds: dict[str, list[str]] = {}
    for name in BETAS:
        kinds.setdefault(value_words(name, getattr(settings, name)), []).append(f"{name.removeprefix('beta_')}s")
    first, *others = kinds
    if not others:
        return f"{first} confidence"
    return ", ".join(
        [f"{first} confidence for {listed(kinds[first])}", *(f"{b} for {listed(kinds[b])}" for b in others)]
    )
