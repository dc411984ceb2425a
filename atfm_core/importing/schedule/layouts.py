"""What a schedule's columns can mean, and the headers that known sources give them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import cast

from atfm_core.files.cells import match_headers
from atfm_core.files.columns import CellKind, Column, header_key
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
_LANDINGS = (
    "eldt landingtime landingutc landinglocal estimatedlanding scheduledlanding plannedlanding touchdown wheelson "
    "lastseen"
)
TAKE_OFF_KEYS = frozenset(_time("take_off", f"{_TAKE_OFFS} atot actualtakeoff").keys)


def _position(end: str, names: str) -> Iterator[Column]:
    for axis, kind, words in (("lat", "latitude", "lat latitude"), ("lon", "longitude", "lon long lng longitude")):
        keys = (f"{name}{word} {word}{name}" for name in [end, *names.split()] for word in words.split())
        yield Column(f"{end}_{axis}", cast(CellKind, kind), synonyms=" ".join(keys))


_POSITIONS = (
    *_position("origin", "orig adep dep departure from originairport"),
    *_position("destination", "dest ades arr arrival to destinationairport"),
)
PERIOD_FIELDS = ("valid_from", "valid_to", "weekdays", "every_weeks")
TAXI_FIELDS = ("taxi_out_minutes", "taxi_in_minutes")
PRIORITY_FIELDS = ("priority", "cancellation_cost", "exempt")
PLANNING_FIELDS = (
    *PERIOD_FIELDS,
    "codeshare",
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
    Column("flight", synonyms="callsign arcid acid flightno flightnumber flt fltno flightnum flightid number id"),
    *(column for column in FLIGHTS.columns if column.name in ("airline", "tail", "route")),
    Column("aircraft", synonyms=_OF_FLIGHTS["aircraft"] + " equip ac arctyp"),
    Column("block_minutes", synonyms="durationminutes durationmin blockmin blocktimemin blocktimeminutes"),
    Column("taxi_out_minutes", synonyms="taxiout taxiouttime taxioutmin taxioutmins exot axot taxitime taximinutes"),
    Column("taxi_in_minutes", synonyms="taxiin taxiintime taxiinmin taxiinmins axit"),
    Column("year"),
    Column("month"),
    Column("day", synonyms="dayofmonth"),
    Column("valid_from", synonyms="effectivefrom efffrom periodfrom effectivedate"),
    Column("valid_to", synonyms="effectiveto effto periodto discontinuedate validuntil"),
    Column("weekdays", synonyms="daysofoperation days dow opdays operatingdays"),
    Column("every_weeks"),
    Column("codeshare", synonyms="iscodeshare codeshareof operatingflight"),
    *(column for column in FLIGHTS.columns if column.name in PRIORITY_FIELDS),
    Column("direction"),
    Column("other_airport"),
    *_POSITIONS,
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
    signatures: tuple[str, ...] = ()  # each is some header keys, with spaces between, that only its files have
    keys: Mapping[str, str] = field(default_factory=dict)  # by field, the best first. For others, the synonyms serve.
    zone: str = "UTC"  # of times that state no offset
    date_order: DateOrder | None = None
    passed_over: str = ""  # header keys that do not mean here what they do in other tables

    def mapping(self, headers: list[str]) -> dict[str, str]:
        """The header of each field that the file has."""
        by_key = {header_key(header): header for header in headers}
        found = {name: [by_key[key] for key in keys.split() if key in by_key] for name, keys in self.keys.items()}
        own = {name: candidates[0] for name, candidates in found.items() if candidates}
        taken = " ".join([*self.keys.values(), self.passed_over]).split()
        others = [header for header in headers if header_key(header) not in taken]
        matched = own | match_headers(others, tuple(column for column in FIELDS if column.name not in own))
        if "day" in matched and not {"year", "month"} <= matched.keys():
            matched.setdefault("date", matched.pop("day"))
        if header_key(matched.get("taxi_out_minutes", "")) == "exot" and "exit" in by_key:  # alone it is only a word
            matched.setdefault("taxi_in_minutes", by_key["exit"])
        return matched


_US_FIELDS = {
    "origin": "origin originairportid",
    "destination": "dest destairportid",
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
_US_ACTUAL_TIMES = "arrtime arrivaltime wheelsoff wheelson"
BTS = Layout(
    "US BTS on-time",
    (
        "crsdeptime",
        "crsarrtime",
        "crselapsedtime",
        "opuniquecarrier",
        "mktuniquecarrier",
        "reportingairline",
        "opcarrierflnum",
        "fldate origin dest deptime",
    ),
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
    _US_ACTUAL_TIMES,
)
US_DOT = Layout(
    "US DOT flight delays",
    (
        "originairport scheduleddeparture scheduledtime dayofweek",
        "originairport scheduleddeparture wheelsoff year month day",
    ),
    {
        "departure": "scheduleddeparture",
        "arrival": "scheduledarrival",
        "block_minutes": "scheduledtime",
        "actual_departure": "departuretime",
    },
    LOCAL,
    passed_over=_US_ACTUAL_TIMES,
)
NYCFLIGHTS13 = Layout(
    "nycflights13",
    ("scheddeptime origin dest year month day", "scheddeptime timehour", "deptime carrier tailnum year month day"),
    _US_FIELDS | {"departure": "scheddeptime", "arrival": "schedarrtime", "flight": "flight", "airline": "carrier"},
    LOCAL,
    passed_over=_US_ACTUAL_TIMES,
)
OPENSKY = Layout(
    "OpenSky flight list",
    ("firstseen",),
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
    ("filedoffblocktime", "ectrlid"),
    {
        "origin": "adep",
        "destination": "ades",
        "departure": "filedoffblocktime",
        "arrival": "filedarrivaltime",
        "flight": "callsign arcid ectrlid",
        "aircraft": "actype",
        "airline": "acoperator",
        "tail": "acregistration",
        "actual_departure": "actualoffblocktime",
        "actual_arrival": "actualarrivaltime",
    },
    date_order="dmy",
)
ANAC = Layout(
    "Brazil's ANAC VRA",
    ("partidaprevista partidareal", "dtpartidaprevista dtpartidareal"),
    {
        "origin": "icaoaeródromoorigem siglaicaoaeroportoorigem sgicaoorigem",
        "destination": "icaoaeródromodestino siglaicaoaeroportodestino sgicaodestino",
        "departure": "partidaprevista dtpartidaprevista",
        "arrival": "chegadaprevista dtchegadaprevista",
        "actual_departure": "partidareal dtpartidareal",
        "actual_arrival": "chegadareal dtchegadareal",
        "flight": "númerovoo numerovoo nrvoo",
        "airline": "icaoempresaaérea siglaicaoempresaaérea sgempresaicao",
        "cancelled": "situaçãovoo situacaovoo situacao",
    },
    "America/Sao_Paulo",
    "dmy",
)
SSIM, SO6, ANY_TABLE = (
    Layout("IATA SSIM"),
    Layout("Eurocontrol SO6", keys={"arrival": "landing"}),
    Layout("a plain table"),
)
_KNOWN_LAYOUTS = (BTS, US_DOT, NYCFLIGHTS13, OPENSKY, EUROCONTROL, ANAC)

KNOWN_KEYS = {key for column in FIELDS for key in column.keys}.union(
    *(keys.split() for layout in _KNOWN_LAYOUTS for keys in layout.keys.values())
)


def layout_of(headers: list[str]) -> Layout:
    keys = set(map(header_key, headers))
    fitting = (layout for layout in _KNOWN_LAYOUTS if any(keys.issuperset(each.split()) for each in layout.signatures))
    return next(fitting, ANY_TABLE)


def zone_in_header(header: str) -> str | None:
    """The zone that a header such as `STD (local)` names."""
    words = "".join(letter if letter.isalnum() else " " for letter in header.casefold()).split()
    return LOCAL if "local" in header.casefold() or "lt" in words else "UTC" if "utc" in header.casefold() else None
