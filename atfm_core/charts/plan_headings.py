"""Headings for tables about plans, where the usual one lacks the scenario's unit or the names of the plans."""

from atfm_core.planning.impacts import cost_unit
from atfm_core.scenario.scenario import Scenario


def plan_headings(scenario: Scenario, names: tuple[str, str] = ("Before", "After")) -> dict[str, tuple[str, str]]:
    """By column: its heading and its number format. `names` are those of two plans that are compared."""
    unit = cost_unit(scenario)
    return {
        "cost": (f"Plan's cost ({unit})", ",.0f"),
        "extra_cost": (f"Extra cost ({unit})", "+,.0f"),
        "estimated_saving": (f"Estimated saving ({unit})", ",.0f"),
        "estimated_cost_eur": ("Cost to airlines (€)", ",.0f"),
        "extra_estimated_cost_eur": ("Extra cost to airlines (€)", "+,.0f"),
        "total_delay_minutes": ("Ground delay (min)", ",.0f"),
        "greatest_delay_minutes": ("Longest (min)", ",.0f"),
        "slots_over_limit": ("Times over a limit", ",.0f"),
        "departure_before": (f"Take-off: {names[0].lower()}", ""),
        "departure_after": (f"Take-off: {names[1].lower()}", ""),
    }
