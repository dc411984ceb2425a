"""What a schedule's columns can mean, and the headers that known sources give them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from atfm_core.files.cells import match_headers
from atfm_core.files.columns import Column, header_key
from atfm_core.files.times import DateOrder
from atfm_core.scenario.schema import FLIGHTS

LOCAL = "local"  # each time is on the clocks of its own airport
_OF_FLIGHTS = {column.name: column.synonyms for column in FLIGHTS.columns}


def _time(name: str, synonyms: str) -> Column:
    names = [header_key(name), *synonyms.split()]
    endings = ("local", "lt", "timelocal", "localtime", "utctime", "datetime", "z")
    local = [*(name + ending for name in names for ending in endings), *(f"local{name}" for name in names)]
    return Column(name, "time", synonyms=" ".join([synonyms, *local]))


# The headers of times in the air. All others are times at the gate.
_TAKE_OFFS = "etot ctot ttot takeoff estimatedtakeoff scheduledtakeoff plannedtakeoff wheelsoff firstseen"
_LANDINGS = "eldt landing estimatedlanding scheduledlanding plannedlanding touchdown wheelson lastseen"
TAKE_OFF_KEYS = frozenset(_time("take_off", f"{_TAKE_OFFS} atot actualtakeoff").keys)

TAXI_FIELDS = ("taxi_out_minutes", "taxi_in_minutes")
PRIORITY_FIELDS = ("priority", "cancellation_cost", "exempt")
PLANNING_FIELDS = (
    "valid_from",
    "valid_to",
    "weekdays",
    "every_weeks",
    "tail",
    "route",
    *TAXI_FIELDS,
    *PRIORITY_FIELDS,
)  # a history has no use for them
SCHEDULE_FIELDS = (
    Column("origin", required=True, synonyms=_OF_FLIGHTS["origin"] + " depairport originiata originicao depiata"),
    Column("destination", required=True, synonyms=_OF_FLIGHTS["destination"] + " arrairport destiata desticao arriata"),
    _time("departure", _OF_FLIGHTS["departure"] + f" scheddep scheddeparture planneddeparture departs {_TAKE_OFFS}"),
    _time("arrival", _OF_FLIGHTS["arrival"] + f" schedarr schedarrival plannedarrival arrives {_LANDINGS}"),
    Column("date", synonyms="flightdate departuredate depdate stddate fldate dof dateofflight datum fecha"),
    Column("arrival_date", synonyms="arrdate stadate"),
    Column("flight", synonyms=_OF_FLIGHTS["flight"] + " fltno flightnum number"),
    *(column for column in FLIGHTS.columns if column.name in ("airline", "tail", "route")),
    Column("aircraft", synonyms=_OF_FLIGHTS["aircraft"] + " equip ac"),
    Column("block_minutes", synonyms="durationminutes durationmin"),
    Column("taxi_out_minutes", synonyms="taxiout taxiouttime taxioutmin taxioutmins exot axot taxitime taximinutes"),
    Column("taxi_in_minutes", synonyms="taxiin taxiintime taxiinmin taxiinmins exit axit"),
    Column("year"),
    Column("month"),
    Column("day", synonyms="dayofmonth"),
    Column("valid_from", synonyms="effectivefrom efffrom periodfrom effectivedate"),
    Column("valid_to", synonyms="effectiveto effto periodto discontinuedate validuntil"),
    Column("weekdays", synonyms="daysofoperation days dow opdays"),
    Column("every_weeks"),
    *(column for column in FLIGHTS.columns if column.name in PRIORITY_FIELDS),
)
HISTORY_FIELDS = (
    _time("actual_departure", "atd aobt atot actualdep actualoffblock actualtakeoff"),
    _time("actual_arrival", "ata aibt aldt actualarr actuallanding"),
    Column("departure_delay_minutes", synonyms="departuredelay depdelay delay delayminutes"),
    Column("arrival_delay_minutes", synonyms="arrivaldelay arrdelay"),
    Column("airborne_minutes", synonyms="airtime"),
    Column("cancelled", synonyms="canceled status"),
)
FIELDS = SCHEDULE_FIELDS + HISTORY_FIELDS
NEEDED = ("origin", "destination", "departure")


@dataclass(frozen=True)
class Layout:
    """How one source writes its schedules. To add a layout, declare it below and list it in `_KNOWN_LAYOUTS`."""

    name: str
    signature: str = ""  # the header keys, with spaces between, that all of its files have
    keys: Mapping[str, str] = field(default_factory=dict)  # by field, the best first. If empty, the synonyms serve.
    zone: str = "UTC"  # of times that state no offset
    date_order: DateOrder | None = None

    def mapping(self, headers: list[str]) -> dict[str, str]:
        """The header of each field that the file has."""
        if self.keys:
            by_key = {header_key(header): header for header in headers}
            found = {name: [by_key[key] for key in keys.split() if key in by_key] for name, keys in self.keys.items()}
            return {name: candidates[0] for name, candidates in found.items() if candidates}
        matched = match_headers(headers, FIELDS)
        if "day" in matched and not {"year", "month"} <= matched.keys():
            matched.setdefault("date", matched.pop("day"))
        return matched


_US_FIELDS = {
    "origin": "origin",
    "destination": "dest",
    "year": "year",
    "month": "month",
    "day": "dayofmonth day",
    "actual_departure": "deptime",
    "departure_delay_minutes": "depdelay",
    "arrival_delay_minutes": "arrdelay",
    "airborne_minutes": "airtime",
    "tail": "tailnum tailnumber",
    "taxi_out_minutes": "taxiout",
    "taxi_in_minutes": "taxiin",
}
BTS = Layout(
    "US BTS on-time",
    "crsdeptime origin dest",
    _US_FIELDS
    | {
        "departure": "crsdeptime",
        "arrival": "crsarrtime",
        "date": "fldate flightdate",
        "flight": "opcarrierflnum flightnumberreportingairline flightnumberoperatingairline mktcarrierflnum "
        "flnum flightnum flnumber",
        "airline": "opuniquecarrier reportingairline opcarrier operatingairline mktuniquecarrier uniquecarrier "
        "carrier airlinecode",
        "block_minutes": "crselapsedtime",
        "cancelled": "cancelled",
    },
    LOCAL,
    "mdy",
)
NYCFLIGHTS13 = Layout(
    "nycflights13",
    "scheddeptime origin dest year month day",
    _US_FIELDS | {"departure": "scheddeptime", "arrival": "schedarrtime", "flight": "flight", "airline": "carrier"},
    LOCAL,
)
OPENSKY = Layout(
    "OpenSky flight list",
    "firstseen lastseen",
    {
        "origin": "origin estdepartureairport",
        "destination": "destination estarrivalairport",
        "departure": "firstseen",
        "arrival": "lastseen",
        "flight": "callsign number icao24",
        "aircraft": "typecode",
        "tail": "icao24 registration",
    },
)
EUROCONTROL = Layout(
    "Eurocontrol R&D archive",
    "adep ades filedoffblocktime",
    {
        "origin": "adep",
        "destination": "ades",
        "departure": "filedoffblocktime",
        "arrival": "filedarrivaltime",
        "flight": "ectrlid",
        "aircraft": "actype",
        "airline": "acoperator",
        "tail": "acregistration",
        "actual_departure": "actualoffblocktime",
        "actual_arrival": "actualarrivaltime",
    },
    date_order="dmy",
)
SSIM, ANY_TABLE = Layout("IATA SSIM"), Layout("a plain table")
_KNOWN_LAYOUTS = (BTS, NYCFLIGHTS13, OPENSKY, EUROCONTROL)

KNOWN_KEYS = {key for column in FIELDS for key in column.keys}.union(
    *(keys.split() for layout in _KNOWN_LAYOUTS for keys in layout.keys.values())
)


def layout_of(headers: list[str]) -> Layout:
    keys = set(map(header_key, headers))
    return next((layout for layout in _KNOWN_LAYOUTS if keys.issuperset(layout.signature.split())), ANY_TABLE)


def zone_in_header(header: str) -> str | None:
    """The zone that a header such as `STD (local)` names."""
    words = "".join(letter if letter.isalnum() else " " for letter in header.casefold()).split()
    return LOCAL if "local" in header.casefold() or "lt" in words else "UTC" if "utc" in header.casefold() else None
