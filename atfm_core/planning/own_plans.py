"""Reading a plan that was made elsewhere: a table of flight, departure, and perhaps route and status."""

from collections.abc import Iterator

import pandas as pd

from atfm_core.common.errors import MOST_FAULTS_SHOWN, Fault, InputError
from atfm_core.common.messages import Message, Moment
from atfm_core.common.wording import did_you_mean, listed, quoted
from atfm_core.files.cells import TextTable, match_headers, text_table, type_table
from atfm_core.files.columns import Column, Table, header_key
from atfm_core.files.sheets import open_sheet
from atfm_core.files.sources import Source
from atfm_core.files.times import DateOrder
from atfm_core.model.taxi import scheduled_take_offs
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import route_check

PLAN = Table(
    "plan",
    (
        Column("flight", required=True, synonyms="callsign flightid arcid acid flightnumber flightno id"),
        Column("departure", "time", synonyms="takeoff ctot edct planneddeparture dep"),
        Column("route", synonyms="path plannedroute"),
        Column("status", synonyms="state"),
    ),
)
_FLOWN = ("flown", "allocated", "planned", "fly", "flies", "scheduled", "delayed", "rerouted", "ontime")
_CANCELLED = ("cancelled", "canceled", "cancel", "cnl", "cnx")
_FURTHEST = pd.Timedelta(days=1)  # from the schedule
# Our own schedules and slot lists have these too. They follow from the plan, so nobody expects them to count.
_WORKED_OUT = (
    "origin destination aircraft airline scheduled_departure arrival departure_delay_minutes arrival_delay_minutes "
    "rerouted cost departure_window_start departure_window_end extra_fuel_kg estimated_cost_eur scheduled_off_block "
    "off_block in_block off_block_utc window_opens_utc window_closes_utc delay_minutes cause taxi_minutes"
)


def plan_text(plan: Source | pd.DataFrame, encoding: str | None = None) -> TextTable:
    if isinstance(plan, pd.DataFrame):
        has_named_index = any(name is not None and name not in plan for name in plan.index.names)
        return text_table("the plan", plan.reset_index() if has_named_index else plan)
    return open_sheet(plan, {key for column in PLAN.columns for key in column.keys}, encoding).read()


def read_plan(
    text: TextTable, scenario: Scenario, date_order: DateOrder | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """`departure` and `route` in the order of the scenario's flights, and notes. A cancelled flight has no departure.

    Raises InputError with every row that is wrong.
    """
    headers = match_headers(list(text.cells.columns), PLAN.columns)
    if missing := [name for name in ("flight", "departure") if name not in headers]:
        found = ", ".join(map(quoted, text.cells.columns)) or "none"
        raise InputError(Fault(f"it needs a column for the {listed(missing)}. Its headers are {found}.", text.file))
    rows, faults = type_table(text, PLAN, date_order)
    status, unread = rows["status"].map(header_key), {fault.row for fault in faults}
    is_cancelled = status.isin(_CANCELLED) | ((status == "") & rows["departure"].isna())
    found_wrong = [*_roster_faults(rows, scenario), *_row_faults(rows[~is_cancelled], scenario)]
    faults += [Fault(why, text.file, row, headers[column]) for row, column, why in found_wrong if row not in unread]
    faults += _missing_flights(rows, scenario, text.file)
    if faults:
        raise InputError(sorted(faults, key=lambda fault: (fault.row is None, fault.row)))
    unused = [header for header in rows.columns[len(PLAN.columns) :] if header not in _WORKED_OUT.split()]
    notes = [f"In {text.file}, no use was made of {listed([*map(quoted, unused)])}."] if unused else []
    plan = rows.assign(departure=rows["departure"].mask(is_cancelled)).set_index("flight")
    return plan.loc[scenario.flights["flight"], ["departure", "route"]], notes


def _roster_faults(rows: pd.DataFrame, scenario: Scenario) -> Iterator[tuple[int, str, str]]:
    first_rows: dict[str, int] = {}
    known, unknown = set(scenario.flights["flight"]), 0
    unplanned = known.difference(rows["flight"])
    for row, name in rows["flight"].items():
        if name not in known:
            hint = did_you_mean(name, unplanned) if (unknown := unknown + 1) <= MOST_FAULTS_SHOWN else ""
            yield row, "flight", f"the scenario has no flight {quoted(name)}.{hint}"
        elif first_rows.setdefault(name, row) != row:
            yield row, "flight", f"{quoted(name)} is a duplicate of row {first_rows[name]}."


def _row_faults(flown: pd.DataFrame, scenario: Scenario) -> Iterator[tuple[int, str, str]]:
    flights = scenario.flights.assign(scheduled=scheduled_take_offs(scenario)).set_index("flight")
    flown = flown[[column.name for column in PLAN.columns]]
    flown = flown.join(flights[["origin", "destination", "scheduled"]], on="flight", how="inner")
    route_fault = route_check(scenario.tables)
    for row, each in zip(flown.index, flown.itertuples(), strict=True):
        if each.status and header_key(each.status) not in _FLOWN:
            yield row, "status", f"{quoted(each.status)} must be 'flown' or 'cancelled'."
        elif pd.isna(each.departure):
            yield row, "departure", "it is empty, but the flight is not cancelled."
        elif abs(each.departure - each.scheduled) >= _FURTHEST:
            words = "it is a day or more from the scheduled take-off, {time}. Is the date right?"
            yield row, "departure", Message(words, time=Moment.of(each.scheduled))
        if each.route and (why := route_fault(each.route, each.origin, each.destination)):
            yield row, "route", why


def _missing_flights(rows: pd.DataFrame, scenario: Scenario, file: str) -> Iterator[Fault]:
    names = scenario.flights["flight"]
    for position, name in names[~names.isin(rows["flight"])].items():
        words = f"it has no row for {quoted(name)}, which is row {position + 2} of the scenario's flights."
        yield Fault(f"{words} To cancel a flight, give it the status 'cancelled'.", file)
