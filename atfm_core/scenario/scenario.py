"""A network, a day's flights and the settings to plan them with."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Self

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import SettingChoice, TableFile, naming_settings
from atfm_core.common.notebooks import summary_html
from atfm_core.common.size_limits import MAX_FLIGHTS
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.cells import TextTable, match_headers, text_table, type_table
from atfm_core.files.times import TIME_FORMAT, DateOrder
from atfm_core.scenario.outlines import Outlines
from atfm_core.scenario.schema import NEW_TABLES, TABLES
from atfm_core.scenario.setting_words import TABLE_LABELS, confidence_words
from atfm_core.scenario.settings import NEW_SETTINGS, Settings
from atfm_core.scenario.unused_columns import unused_column_notes
from atfm_core.scenario.validation import Validation
from atfm_core.scenario.writing import save_scenario


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A network, a day's flights and the settings to plan them with. All of it is valid, and its times are UTC.

    Get one from `load`, and variants from `with_settings` and `with_tables`, which check what they are given.
    docs/formats.md lists the settings and the columns of each table.

    Attributes:
        settings: Such as `beta_sector` and `slot_minutes`.
        airports: Where flights begin and end, and any limits on their departures and arrivals.
        waypoints: The points of the airways.
        links: The stretches between two points, each with its sector.
        sectors: How many aircraft each can hold at one time.
        aircraft: The range of speeds of each type.
        flights: The timetable.
        events: Capacities that differ for a period. A capacity of 0 is a closure.
        uncertainty: The μ and σ of single resources, where they differ from the settings'.
        quantiles: Departure and speed errors as they were observed, for the replay.
        measures: Rates that a flow manager sets, such as a ground delay programme or minutes in trail.
        allocations: The slots that flights were given by an earlier plan, and which of them must be kept.
        outlines: A GeoJSON geometry for each sector, for the map.
        notes: What the reader or the importer had to assume.
    """

    settings: Settings
    airports: pd.DataFrame
    waypoints: pd.DataFrame
    links: pd.DataFrame
    sectors: pd.DataFrame
    aircraft: pd.DataFrame
    flights: pd.DataFrame
    events: pd.DataFrame
    uncertainty: pd.DataFrame
    quantiles: pd.DataFrame
    outlines: Outlines = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    measures: pd.DataFrame = field(default_factory=lambda: empty_table("measures"))
    allocations: pd.DataFrame = field(default_factory=lambda: empty_table("allocations"))

    def __post_init__(self) -> None:
        if self.settings.error_distribution == "empirical" and self.quantiles.empty:
            raise InputError(
                naming_settings(
                    "{error_distribution} = {choice} needs {table}. Fit it to a history first.",
                    choice=SettingChoice("empirical"),
                    table=TableFile(TABLES["quantiles"].file),
                )
            )

    def with_settings(self, /, **changes: object) -> Self:
        """A copy with other settings. Under a new `slot_minutes`, capacities that are stated per slot are scaled.

        Args:
            **changes: Settings by name, as in `beta_sector=0.95`. `beta` sets all three β.

        Returns:
            The new scenario. This one stays as it is.

        Raises:
            InputError: A name is unknown, or a value is out of its range.

        Examples:
            >>> atfm.load("grid").with_settings(beta=0.95).settings.beta_link
            0.95
        """
        settings = self.settings.changed(changes)
        if settings.slot_minutes == self.settings.slot_minutes:
            return replace(self, settings=settings)

        def scaled(capacity: pd.Series) -> pd.Series:
            return capacity * settings.slot_minutes / self.settings.slot_minutes

        airports, events = self.airports, self.events
        at_one_time = events["kind"].isin(["sector", "link"])
        return replace(
            self,
            settings=settings,
            airports=airports.assign(
                departure_capacity=scaled(airports["departure_capacity"]),
                arrival_capacity=scaled(airports["arrival_capacity"]),
            ),
            waypoints=self.waypoints.assign(capacity=scaled(self.waypoints["capacity"])),
            events=events.assign(capacity=events["capacity"].where(at_one_time, scaled(events["capacity"]))),
        )

    def with_tables(self, /, **tables: pd.DataFrame) -> "Scenario":
        """A copy with whole tables replaced. They are checked as files are.

        Args:
            **tables: Tables by name, as in `events=frame`. Optional columns may be left out.

        Returns:
            The new scenario. This one stays as it is.

        Raises:
            InputError: With everything that is wrong. Rows are numbered as their file would be, from 2.

        Examples:
            >>> scenario = atfm.load("grid")
            >>> len(scenario.with_tables(flights=scenario.flights.head(10)).flights)
            10
        """
        for name in tables.keys() - TABLES.keys():
            raise InputError(f"unknown table {quoted(name)}.{did_you_mean(name, TABLES)}")
        texts = {name: text_table(TABLES[name].file, frame) for name, frame in tables.items()}
        checked = check_tables(texts, valid=self.tables)
        added = {name: checked[name].drop(columns=self.tables[name].columns, errors="ignore") for name in tables}
        return replace(self, **checked, notes=(*self.notes, *unused_column_notes(added, texts)))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the scenario, for `load` to read back.

        Args:
            path: A folder, or a name that ends in `.zip` or `.xlsx`.

        Returns:
            The path that was written.

        Raises:
            InputError: The place holds anything but an earlier, unchanged scenario, or cannot be written.
        """
        return save_scenario(self, Path(path))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in TABLES}

    def fingerprint(self, tables: Iterable[str] = TABLES, settings: Iterable[str] = Settings.model_fields) -> str:
        """A digest of the named tables and settings; by default, of all."""
        # Saved runs and sweep points are named after this, so what was added since counts only where it is used.
        unused = {name for name in NEW_SETTINGS if getattr(self.settings, name) == Settings.model_fields[name].default}
        values = dict(self.settings) | {"format_version": 2}
        digest = hashlib.sha256(repr([values[name] for name in settings if name not in unused]).encode())
        for name in tables:
            new = {column.name for column in TABLES[name].columns if column.is_new or name in NEW_TABLES}
            for header, values in getattr(self, name).items():
                if header in new and _is_empty(values):
                    continue
                digest.update(f"{name}.{header}".encode())
                is_text = values.dtype == "str"
                digest.update(repr(values.tolist()).encode() if is_text else values.to_numpy().tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Scenario)
            and (self.settings, self.outlines) == (other.settings, other.outlines)
            and all(table.equals(other.tables[name]) for name, table in self.tables.items())
        )

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(table):,} {name}" for name, table in self.tables.items() if len(table))
        return f"<Scenario {self.settings.title!r}: {sizes}>"

    def _repr_html_(self) -> str:
        figures = {TABLE_LABELS[name]: f"{len(table):,}" for name, table in self.tables.items() if len(table)}
        if len(departures := self.flights["departure"]):
            figures["Departures (UTC)"] = f"{departures.min():{TIME_FORMAT}} to {departures.max():{TIME_FORMAT}}"
        return summary_html(self.settings.title, figures | {"Planned to": confidence_words(self.settings)}, self.notes)


def _is_empty(values: pd.Series) -> bool:
    return bool((values == "").all() if values.dtype == "str" else values.isna().all())


@cache
def _typed_headers(name: str) -> pd.DataFrame:
    table = TABLES[name]
    return type_table(TextTable(table.file, pd.DataFrame(columns=[c.name for c in table.columns], dtype="str")), table)[
        0
    ]


def empty_table(name: str) -> pd.DataFrame:
    return _typed_headers(name).reset_index(drop=True)


def check_tables(
    texts: Mapping[str, TextTable],
    valid: Mapping[str, pd.DataFrame] | None = None,
    date_order: DateOrder | None = None,
    earlier_faults: Iterable[Fault] = (),
) -> dict[str, pd.DataFrame]:
    """Every table typed and cross-checked, or an InputError with all that is wrong.

    A table that is not in `texts` comes from `valid`, or else is empty.
    """
    faults = list(earlier_faults)
    tables, files, unreadable = {}, {}, set()
    for name, table in TABLES.items():
        text = texts.get(name)
        files[name] = text.file if text else table.file
        if text is None and valid:
            tables[name] = valid[name].set_axis(range(2, len(valid[name]) + 2))
            continue
        if text is None and table.required:
            unreadable.add(name)
        if text is None or text.cells.columns.empty:
            tables[name] = empty_table(name)
            continue
        if name == "flights" and len(text.cells) > MAX_FLIGHTS:
            raise InputError(Fault(f"{len(text.cells):,} flights; the limit is {MAX_FLIGHTS:,}.", text.file))
        tables[name], found = type_table(text, table, date_order)
        faults += found
        if table.columns[0].name not in match_headers(list(text.cells.columns), table.columns):
            unreadable.add(name)
    faults += Validation(tables, files, unreadable).faults()
    if faults:
        raise InputError(sorted(faults, key=lambda fault: (fault.file, fault.row or 0)))
    return {name: table.reset_index(drop=True) for name, table in tables.items()}
