"""The tables of a scenario: their columns, types, defaults and the other names that people give them."""

from atfm_core.files.columns import Column, Table

_LAT = Column("lat", "latitude", required=True, synonyms="latitude latitudedeg latdeg")
_LON = Column("lon", "longitude", required=True, synonyms="longitude long lng longitudedeg londeg")
_CAPACITY = Column("capacity", "number", synonyms="cap")
_REQUIRED_CAPACITY = Column("capacity", "number", required=True, synonyms="cap")

AIRPORTS = Table(
    "airports",
    (
        Column("airport", required=True, synonyms="icao icaocode airportcode code ident id"),
        _LAT,
        _LON,
        Column("iata", synonyms="iatacode"),
        Column("name", synonyms="airportname"),
        Column("timezone", synonyms="tz zone"),
        Column("departure_capacity", "number", synonyms="depcapacity depcap departurerate"),
        Column("arrival_capacity", "number", synonyms="arrcapacity arrcap arrivalrate"),
        Column("departures_per_hour", "number", synonyms="hourlydepartures", since=2),
        Column("arrivals_per_hour", "number", synonyms="hourlyarrivals", since=2),
        Column("taxi_out_minutes", "number", synonyms="taxiout taxiouttime taxioutmin taxioutmins", since=2),
        Column("taxi_in_minutes", "number", synonyms="taxiin taxiintime taxiinmin taxiinmins", since=2),
    ),
)
WAYPOINTS = Table(
    "waypoints", (Column("waypoint", required=True, synonyms="fix point ident id name"), _LAT, _LON, _CAPACITY)
)
LINKS = Table(
    "links",
    (
        Column("from", required=True, synonyms="frompoint fromfix source start origin"),
        Column("to", required=True, synonyms="topoint tofix target end destination"),
        Column("length_nm", "number", synonyms="length distancenm distance"),
        Column("sector", synonyms="fir"),
        Column("two_way", "flag", default=True, synonyms="bidirectional bothways"),
        Column("max_speed_kt", "number", sign="positive", synonyms="maxspeed speedlimit"),
        _CAPACITY,
    ),
)
SECTORS = Table(
    "sectors",
    (
        Column("sector", required=True, synonyms="fir sectorid code id"),
        _REQUIRED_CAPACITY,
        Column("name", synonyms="sectorname"),
        Column("entries_per_hour", "number", synonyms="hourlyentries", since=2),
    ),
)
AIRCRAFT = Table(
    "aircraft",
    (
        Column("aircraft", required=True, synonyms="aircrafttype actype type typecode"),
        Column("min_speed_kt", "number", required=True, sign="positive", synonyms="minspeed minimumspeed"),
        Column("max_speed_kt", "number", required=True, sign="positive", synonyms="maxspeed maximumspeed"),
        Column("delay_30_minutes_eur", "number", since=2),
        Column("cancellation_eur", "number", since=2),
        Column("fuel_kg_per_minute", "number", since=2),
        Column("taxi_kg_per_minute", "number", since=3),
        Column("diversion_eur", "number", since=3),
    ),
)
FLIGHTS = Table(
    "flights",
    (
        Column("flight", required=True, synonyms="flightid callsign flightno flightnumber flt acid id"),
        Column("origin", required=True, synonyms="from adep orig departureairport originairport"),
        Column("destination", required=True, synonyms="to ades dest arrivalairport destinationairport"),
        Column("aircraft", required=True, synonyms="aircrafttype actype type typecode equipment"),
        Column("departure", "time", required=True, synonyms="scheduleddeparture std dep etd eobt sobt"),
        Column("arrival", "time", synonyms="scheduledarrival sta arr eta sibt"),
        Column("priority", "number", default=1.0, synonyms="weight"),
        Column("cancellation_cost", "number", synonyms="cancelcost"),
        Column("exempt", "flag", default=False, synonyms="exempted"),
        Column("airline", synonyms="carrier operator airlinecode", since=2),
        Column("tail", synonyms="tailnumber tailnum tailno registration reg acregistration", since=2),
        Column("route", synonyms="filedroute", since=2),
    ),
)
EVENTS = Table(
    "events",
    (
        Column("kind", required=True, choices=("sector", "link", "waypoint", "departure", "arrival")),
        Column("name", required=True, synonyms="resource"),
        Column("start", "time", required=True, synonyms="from begin"),
        Column("end", "time", required=True, synonyms="to until"),
        _REQUIRED_CAPACITY,
        Column("note", synonyms="comment reason"),
    ),
    required=False,
)
UNCERTAINTY = Table(
    "uncertainty",
    (
        Column("kind", required=True, choices=("link", "waypoint", "sector_volume", "sector_capacity")),
        Column("name", required=True, synonyms="resource"),
        Column("mean", "number", required=True, sign="any", synonyms="mu μ"),
        Column("sigma", "number", required=True, synonyms="σ sd std stdev standarddeviation"),
        Column("start", "time", synonyms="from begin"),
        Column("end", "time", synonyms="to until"),
    ),
    required=False,
)
QUANTILES = Table(
    "quantiles",
    (
        Column("kind", required=True, choices=("departure", "speed")),
        Column("probability", "number", required=True),
        Column("value", "number", required=True, sign="any"),
        Column("from_hour", "number", default=0.0),
        Column("to_hour", "number", default=24.0),
    ),
    required=False,
)
MEASURES = Table(
    "measures",
    (
        Column("measure", required=True, synonyms="name regulation id"),
        Column("kind", required=True, choices=("departure", "arrival", "entry", "waypoint"), synonyms="type"),
        Column("at", required=True, synonyms="place places location"),
        Column("count", "number", required=True, synonyms="rate flights"),
        Column("per_minutes", "number", default=60.0, sign="positive", synonyms="per minutes"),
        Column("start", "time", synonyms="from begin"),
        Column("end", "time", synonyms="to until"),
        Column("origins", synonyms="origin adep"),
        Column("destinations", synonyms="destination ades"),
        Column("waypoints", synonyms="via waypoint viawaypoints fixes viafix", since=3),
        Column("per_seconds", "number", sign="positive", synonyms="seconds intervalseconds secs", since=3),
        Column("per_nm", "number", sign="positive", synonyms="miles nm milesintrail mit", since=3),
    ),
    required=False,
)
ALLOCATIONS = Table(
    "allocations",
    (
        Column("flight", required=True, synonyms="callsign flightid"),
        Column("departure", "time", synonyms="ctot"),
        Column("route"),
        Column("frozen", "flag", default=False),
        Column("not_before", "time", synonyms="earliest"),
        Column("pinned_departure", "time", synonyms="pinnedtime"),
        Column("pinned_route"),
    ),
    required=False,
)

TABLES = {
    table.name: table
    for table in (
        *(AIRPORTS, WAYPOINTS, LINKS, SECTORS, AIRCRAFT, FLIGHTS),
        *(EVENTS, UNCERTAINTY, QUANTILES, MEASURES, ALLOCATIONS),
    )
}
NEW_TABLES = (MEASURES.name, ALLOCATIONS.name)  # since version 1
