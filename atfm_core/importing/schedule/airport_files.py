"""A user's own table of airports, for those that the world's list lacks or has elsewhere."""

from dataclasses import replace
from zoneinfo import available_timezones

from atfm_core.common.errors import Fault
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.columns import Column, Table, header_key
from atfm_core.files.decoding import decoding_notes, text_or_workbook
from atfm_core.files.sheets import TABLE_SUFFIXES
from atfm_core.files.skipping import nothing_usable, skipping_notes, unread_notes
from atfm_core.files.sources import Source, unpacked
from atfm_core.files.time_zones import is_zone
from atfm_core.files.typed_tables import read_with_faults
from atfm_core.importing.schedule.world import Airport
from atfm_core.scenario.schema import AIRPORTS

_, _LAT, _LON, _IATA, _NAME, _ZONE = (column for column in AIRPORTS.columns if column.name in Airport._fields)
_REST = (_LAT, _LON, _NAME, replace(_ZONE, synonyms=f"{_ZONE.synonyms} tzname tzdatabasetimezone"))
_KINDS = (
    Table(
        "by code",
        (
            Column("code", required=True, synonyms="ident icao icaocode airportcode airport airportid faa lid id"),
            _IATA,
            *_REST,
        ),
    ),
    Table("by IATA code", (replace(_IATA, required=True), *_REST)),
)
_NOT_READ = replace(AIRPORTS, columns=tuple(c for c in AIRPORTS.columns if c.name not in Airport._fields))


def read_airports(source: Source, encoding: str | None = None) -> tuple[list[Airport], list[str]]:
    """The airports, and the reader's notes. A row that cannot be used is skipped, with a note."""
    airports: dict[str, Airport] = {}
    notes, skipped = [], []
    for member in unpacked([source], TABLE_SUFFIXES):
        file = text_or_workbook(member, encoding)
        table = read_with_faults(file, _KINDS)
        notes += decoding_notes(file) + unread_notes(file.name, table.other_headers, _NOT_READ)
        planned = {key for column in _NOT_READ.columns for key in column.keys}
        if idle := [quoted(header) for header in table.other_headers if header_key(header) not in planned]:
            notes.append(f"These columns of {file.name} were not used: {', '.join(idle)}.")
        skipped += table.faults
        rows = table.rows.assign(airport=table.rows.get("code", table.rows["iata"]))[table.is_sound]
        for row, *cells in rows[list(Airport._fields)].itertuples():
            airport = Airport(*cells)
            name = " ".join(airport.name.split())
            airport = airport._replace(airport=airport.airport.upper(), iata=airport.iata.upper(), name=name)
            if header_key(airport.airport) in ("total", "totals", "grandtotal"):
                skipped.append(Fault("this looks like a row of sums.", file.name, row))
            elif airport.timezone and not is_zone(airport.timezone):
                hint = did_you_mean(airport.timezone, available_timezones()) if len(skipped) < 20 else ""
                skipped.append(Fault(f"unknown time zone {quoted(airport.timezone)}.{hint}", file.name, row))
            elif airports.setdefault(airport.airport, airport) != airport:
                skipped.append(Fault(f"{quoted(airport.airport)} is in an earlier row too.", file.name, row))
    if not airports:
        raise nothing_usable("airports", source.name, skipped)
    return list(airports.values()), notes + skipping_notes(skipped)
