"""The slot list, alone or against an earlier one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.common.messages import Message, TableFile
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.operations.slots.causes import causes_of
from atfm_core.planning.result import Result

# A take-off may be this early or late, in Europe and in Asia-Pacific alike.
EARLY, LATE = pd.Timedelta(minutes=5), pd.Timedelta(minutes=10)


def slot_list(result: Result, causes: Mapping[str, Message] | None = None) -> pd.DataFrame:
    """A row for each flight, in the order of the schedule. A cancelled one has no CTOT. Times are UTC."""
    schedule, causes = result.schedule, causes_of(result) if causes is None else causes
    off_block = schedule.get("scheduled_off_block", schedule["scheduled_departure"])
    slots = pd.DataFrame(
        {
            "callsign": schedule["flight"],
            "airline": schedule.get("airline", ""),
            "origin": schedule["origin"],
            "destination": schedule["destination"],
            "status": np.where(schedule["status"] == "flown", "allocated", "cancelled"),
            "off_block_utc": off_block,
            "ctot_utc": schedule["departure"],
            "window_opens_utc": schedule["departure"] - EARLY,
            "window_closes_utc": schedule["departure"] + LATE,
            "delay_minutes": schedule["departure_delay_minutes"],
            "cause": pd.array([str(causes.get(name, "")) for name in schedule["flight"]], "str"),
            "rerouted": schedule["rerouted"],
            "route": schedule["route"],
        }
    )
    taxi = (schedule["scheduled_departure"] - off_block) // pd.Timedelta(minutes=1)
    return slots.assign(taxi_minutes=taxi) if taxi.any() else slots


def changes(slots: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """The slots that are new, revised (in time or route) or withdrawn, with `change` and what they were before."""
    gone = earlier[~earlier["callsign"].isin(slots["callsign"])]
    kept = ["callsign", "airline", "origin", "destination", "off_block_utc", "taxi_minutes"]
    slots = pd.concat(
        [slots, gone.filter(kept).assign(status="removed", cause="", rerouted=False, route="")], ignore_index=True
    )
    before = earlier.set_index("callsign").reindex(slots["callsign"]).reset_index()
    has_slot, had_slot = slots["ctot_utc"].notna(), before["ctot_utc"].notna()
    differs = (slots["ctot_utc"] != before["ctot_utc"]) | (slots["route"] != before["route"])
    differs |= slots["delay_minutes"] != before["delay_minutes"]
    is_withdrawn = ~has_slot & (slots["status"] != before["status"])
    kinds = {"new": has_slot & ~had_slot, "withdrawn": is_withdrawn, "revised": has_slot & differs}
    slots = slots.assign(
        change=np.select(list(kinds.values()), list(kinds), ""),
        **{f"earlier_{name}": before[name] for name in ("ctot_utc", "delay_minutes", "status", "route")},
    )
    if "taxi_minutes" in slots:
        slots["taxi_minutes"] = slots["taxi_minutes"].fillna(0).astype(int)
    return slots[slots["change"] != ""]


def changes_since_given(result: Result, slots: pd.DataFrame) -> pd.DataFrame:
    """`changes` of a re-plan's `slots`, against those that it started from."""
    given = result.scenario.allocations.set_index("flight").reindex(slots["callsign"]).set_axis(slots.index)
    scheduled = slots["off_block_utc"] + pd.to_timedelta(slots.get("taxi_minutes", 0), "min")
    earlier = slots.assign(
        status=np.where(given["departure"].isna(), "cancelled", "allocated"),
        ctot_utc=given["departure"],
        delay_minutes=(given["departure"] - scheduled) / pd.Timedelta(minutes=1),
        route=given["route"].mask(given["route"] == "", slots["route"]),
    )
    return changes(slots, earlier[given["route"].notna()])


def new_routes(slots: pd.DataFrame) -> pd.DataFrame:
    """The flights that must be told a route: those off their filed one; or of `changes`, off the one they had."""
    is_new = slots["rerouted"].astype(bool)
    if "earlier_route" in slots:
        had_one = slots["earlier_route"].fillna("") != ""
        is_new = is_new.mask(had_one, slots["route"] != slots["earlier_route"]) & (slots["route"] != "")
    return slots.loc[is_new, ["callsign", "airline", "origin", "destination", "off_block_utc", "route"]]


def of_airline(airline: str, *lists: pd.DataFrame) -> list[pd.DataFrame]:
    """Its part of each slot list. Its name may be in any letter case."""
    if not (known := sorted({name for slots in lists for name in slots["airline"]} - {""})):
        raise InputError(
            Message("the flights have no airlines. Add the column airline to {table}.", table=TableFile("flights.csv"))
        )
    if airline.casefold() not in map(str.casefold, known):
        raise InputError(f"no flight is of the airline {quoted(airline)}.{did_you_mean(airline, known)}")
    return [slots[slots["airline"].str.casefold() == airline.casefold()] for slots in lists]
