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
    "sector_violations": ("Sector overloads", ".2f"),
    "merging_conflicts": ("Pairs to separate", ".1f"),
    "pairs_over_capacity": ("Pairs over capacity", ".1f"),
    "worst_sector_overload_probability": ("Worst risk", ".1%"),
    "beta_sector": ("Sector confidence", ".1%"),
    "beta_waypoint": ("Waypoint confidence", ".1%"),
    "minutes_over_as_filed": ("Minutes over, as filed", ",.0f"),
    "minutes_over_as_planned": ("Minutes over, as planned", ",.0f"),
    "slots_that_bind": ("Slots in which it holds flights back", ",.0f"),
    "callsign": ("Flight", ""),
    "origin": ("From", ""),
    "destination": ("To", ""),
    "promised_risk": ("Promised risk", ".1%"),
    "scheduled_departure": ("Scheduled", ""),
    "scheduled_off_block": ("Off-block, as filed", ""),
    "off_block": ("Off-block", ""),
    "in_block": ("In-block", ""),
    "taxi_minutes": ("Taxi (min)", ".0f"),
    "off_block_utc": ("Off-block, as filed", ""),
    "ctot_utc": ("CTOT", ""),
    "delay_minutes": ("Delay (min)", ".0f"),
    "minutes_over": ("Minutes over the limit", ",.0f"),
    "rows": ("Rows", ",.0f"),
    "samples": ("Samples", ",.0f"),
    "lat": ("Latitude", ""),
    "lon": ("Longitude", ""),
    "iata": ("IATA code", ""),
    "per_minutes": ("In minutes", ""),
    "taxi_kg_per_minute": ("Fuel taxiing (kg a min)", ""),
    "diversion_eur": ("A diversion (€)", ""),
    "per_seconds": ("Or in seconds", ""),
    "per_nm": ("Or in NM", ""),
    "waypoints": ("By way of", ""),
    "mean": ("μ", ".2f"),
    "sigma": ("σ", ".2f"),
    "capacity": ("Capacity", ".4g"),
}
_UNITS = {"_nm": "NM", "_kt": "kt", "_eur": "€", "_kg_per_minute": "kg a minute", "_minutes": "min"}


def describe(column: str) -> tuple[str, str]:
    """The heading, and a format for Python's `format` or nothing."""
    return _COLUMNS.get(column, (column[:1].upper() + _spelled_out(column)[1:], ""))


def _spelled_out(column: str) -> str:
    """`length_nm` is `length (NM)`."""
    ending = next((ending for ending in _UNITS if column.endswith(ending)), "")
    return column.removesuffix(ending).replace("_", " ") + (f" ({_UNITS[ending]})" if ending else "")
