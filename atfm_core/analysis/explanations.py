"""Why a flight was moved, where more capacity would pay, and who bears the delay."""

import numpy as np
import pandas as pd

from atfm_core.analysis.briefing import Briefing
from atfm_core.analysis.recount import closure_entries, resource_uses

GROUPINGS = {"origin": "Departure airport", "destination": "Arrival airport", "pair": "City pair"}


def obstacles(briefing: Briefing, flight: int) -> pd.DataFrame:
    """The cells of a flight's filed trajectory that are closed, or that the other flights of the plan fill."""
    problem, resources = briefing.problem, briefing.problem.resources
    filed, flown = (legs[legs["flight"] == flight] for legs in (briefing.filed_legs, briefing.legs))
    cells = pd.concat([resource_uses(problem, filed), closure_entries(problem, filed)]).drop_duplicates()
    cells = cells.sort_values(["slot", "resource"])
    others, own = briefing.load.copy(), resource_uses(problem, flown)
    others[own["resource"], own["slot"]] -= 1
    where = cells["resource"].to_numpy(), cells["slot"].to_numpy()
    table = pd.DataFrame(
        {
            "kind": resources.kinds[where[0]],
            "name": resources.names[where[0]],
            "slot_start": problem.timeline.slot_starts[where[1]],
            "state": np.where(resources.capacity[where] == 0, "closed", "full"),
            "other_flights": others[where],
            "limit": resources.limit[where],
        },
        index=where[0],
    )
    return table[table["other_flights"] >= table["limit"]]


def verdict(briefing: Briefing, flight: int) -> str:
    """What happens to a flight and why, in two sentences."""
    name = briefing.result.scenario.flights["flight"].iloc[flight]
    row = briefing.result.schedule.set_index("flight").loc[name]
    delay, late = row["departure_delay_minutes"], row["arrival_delay_minutes"]
    deeds = [f"leaves {abs(delay):.0f} min {'late' if delay > 0 else 'early'}"] * bool(delay)
    deeds += ["is rerouted"] * bool(row["rerouted"]) + [f"lands {late:.0f} min late"] * bool(late)
    if row["status"] == "cancelled":
        deeds = ["is cancelled"]
    if not deeds:
        return f"{name} {'is exempt and ' * bool(briefing.problem.flights.exempt[flight])}flies as filed."
    blocked = obstacles(briefing, flight)
    causes = list(
        dict.fromkeys(f"{briefing.problem.resources.describe(r)} ({state})" for r, state in blocked["state"].items())
    )
    more = f" and {len(causes) - 3} more" if len(causes) > 3 else ""
    why = (
        f"As filed it would meet {', '.join(causes[:3])}{more}."
        if causes
        else "Its filed trajectory has room: this method left it unused."
    )
    return f"{name} {', '.join(deeds[:-1])}{' and ' * (len(deeds) > 1)}{deeds[-1]}. {why}"


def bottlenecks(briefing: Briefing) -> pd.DataFrame:
    """Resources by the LP's estimate of what one more place in every slot would save. Closed slots do not count."""
    problem, prices = briefing.problem, briefing.result.prices
    slots = (problem.timeline.minutes(prices["slot_start"]) // problem.timeline.slot_minutes).astype(int)
    resources = problem.resources.find_all(prices)
    capacity = problem.resources.capacity[resources.clip(0), slots.clip(0, problem.timeline.slots - 1)]
    prices = prices[(capacity > 0) & (prices["price"] > 1e-4 * prices["price"].max())]
    table = (
        prices.sort_values("price", ascending=False)
        .groupby(["kind", "name"], as_index=False)
        .agg(
            estimated_saving=("price", "sum"), slots_that_bind=("price", "size"), tightest_slot=("slot_start", "first")
        )
    )
    return table.sort_values("estimated_saving", ascending=False, ignore_index=True)


def delay_by(schedule: pd.DataFrame, grouping: str) -> pd.DataFrame:
    """Delays and cancellations for each airport or city pair, the hardest hit first."""
    table = schedule.assign(
        pair=schedule["origin"] + " → " + schedule["destination"],
        delayed=schedule["departure_delay_minutes"] > 0,
        cancelled=schedule["status"] == "cancelled",
    )
    groups = table.groupby(grouping, as_index=False).agg(
        flights=("flight", "size"),
        delayed=("delayed", "sum"),
        cancelled=("cancelled", "sum"),
        mean_arrival_delay_minutes=("arrival_delay_minutes", "mean"),
        worst_delay_minutes=("arrival_delay_minutes", "max"),
        cost=("cost", "sum"),
    )
    return groups.sort_values("cost", ascending=False, ignore_index=True)


def delay_shares(schedule: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The Lorenz curve of arrival delay over flown flights, and its Gini index: 0 is even, near 1 is all on one."""
    delays = np.sort(schedule["arrival_delay_minutes"].dropna().to_numpy())
    flights = np.linspace(0, 1, len(delays) + 1)
    delay = np.append(0, delays.cumsum() / delays.sum()) if delays.any() else flights
    return pd.DataFrame({"share_of_flights": flights, "share_of_delay": delay}), float(
        2 * np.trapezoid(flights - delay, flights)
    )
