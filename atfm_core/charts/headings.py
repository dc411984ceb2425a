"""A column's heading and number format, wherever it appears."""

_COLUMNS = {
    "cost": ("Cost", ",.0f"),
    "extra_cost": ("Extra cost", "+,.0f"),
    "extra_delayed": ("More delayed", "+,.0f"),
    "extra_cancelled": ("More cancelled", "+,.0f"),
    "extra_delay_minutes": ("Extra delay (min)", "+.0f"),
    "estimated_saving": ("Estimated saving", ",.0f"),
    "departure_delay_minutes": ("Ground delay (min)", ".0f"),
    "arrival_delay_minutes": ("Arrival delay (min)", ".0f"),
    "total_delay_minutes": ("Total ground delay (min)", ",.0f"),
    "greatest_delay_minutes": ("Greatest (min)", ",.0f"),
    "estimated_cost_eur": ("Estimate (€)", ",.0f"),
    "extra_estimated_cost_eur": ("Extra estimate (€)", "+,.0f"),
    "extra_fuel_kg": ("Extra fuel (kg)", ",.0f"),
    "earlier_ctot_utc": ("Earlier CTOT", ""),
    "share_of_flights": ("Share of flights", ".1%"),
    "share_of_delay": ("Share of delay", ".1%"),
    "worst_delay_minutes": ("Worst (min)", ".0f"),
    "mean_departure_delay_minutes": ("Mean ground delay (min)", ".1f"),
    "mean_arrival_delay_minutes": ("Mean arrival delay (min)", ".1f"),
    "seconds": ("Time (s)", ".1f"),
    "gap_to_best_bound": ("Gap on cost", ".2%"),
    "gap_on_cancelling_all": ("Gap on cancelling all", ".2%"),
    "sector_violations": ("Sector violations", ".2f"),
    "merging_conflicts": ("Merging conflicts", ".1f"),
    "pairs_over_capacity": ("Pairs over capacity", ".1f"),
    "worst_sector_overload_probability": ("Worst slot's risk", ".1%"),
    "beta_sector": ("Sectors, β_S", ""),
    "beta_waypoint": ("Waypoints, β_W", ""),
    "promised_risk": ("Promised risk", ".1%"),
    "scheduled_departure": ("Scheduled", ""),
    "off_block_utc": ("Off-block, as filed", ""),
    "ctot_utc": ("CTOT", ""),
    "delay_minutes": ("Delay (min)", ".0f"),
    "minutes_over": ("Minutes over the limit", ",.0f"),
    "rows": ("Rows", ",.0f"),
    "samples": ("Samples", ",.0f"),
    "mean": ("μ", ".2f"),
    "sigma": ("σ", ".2f"),
    "capacity": ("Capacity", ".4g"),
}


def describe(column: str) -> tuple[str, str]:
    """The heading, and a format for Python's `format` or nothing."""
    return _COLUMNS.get(column, (column[:1].upper() + column[1:].replace("_", " "), ""))
