"""Results as folders and zips."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.cells import type_table
from atfm_core.files.columns import Column, Table
from atfm_core.files.documents import json_bytes, read_versioned_json
from atfm_core.files.leftovers import recover_beside
from atfm_core.files.sheets import open_sheet
from atfm_core.files.sources import Files, Source, folder_files, read_source, zip_files
from atfm_core.files.writing import csv_bytes
from atfm_core.planning.stored_warnings import with_details
from atfm_core.planning.summary import RESULT_FORMAT_VERSION
from atfm_core.scenario.reading import scenario_from_files
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.writing import scenario_files

SUMMARY_FILE = "summary.json"

_RESOURCE_SLOT = (
    Column("kind", required=True),
    Column("name", required=True),
    Column("slot_start", "time", required=True),
)
RESULT_TABLES = (
    Table(
        "schedule",
        (
            *(Column(name, required=True) for name in ("flight", "origin", "destination", "aircraft")),
            Column("status", required=True, choices=("flown", "cancelled")),
            Column("scheduled_departure", "time", required=True),
            Column("departure", "time"),
            Column("arrival", "time"),
            Column("departure_delay_minutes", "number", sign="any"),
            Column("arrival_delay_minutes", "number", sign="any"),
            Column("route"),
            Column("rerouted", "flag", default=False),
            Column("cost", "figure"),
            Column("departure_window_start", "time"),
            Column("departure_window_end", "time"),
            Column("extra_fuel_kg", "figure", since=2),
            Column("estimated_cost_eur", "figure", since=2),
        ),
    ),
    Table(
        "trajectories",
        (Column("flight", required=True), Column("point", required=True), Column("time", "time", required=True)),
    ),
    Table(
        "loads",
        (
            *_RESOURCE_SLOT,
            Column("load", "number", required=True),
            Column("limit", "figure"),
            Column("capacity", "figure"),
        ),
    ),
    Table("prices", (*_RESOURCE_SLOT, Column("price", "figure", required=True)), required=False),
    Table(
        "limits",
        (
            Column("sector", required=True),
            Column("start", "time", required=True),
            Column("end", "time", required=True),
            Column("limit", "figure", required=True),
        ),
        required=False,
    ),
)


@dataclass(frozen=True)
class StoredResult:
    scenario: Scenario
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]


def result_files(result: StoredResult) -> dict[str, bytes]:
    tables = {
        t.file: csv_bytes(result.tables[t.name]) for t in RESULT_TABLES if t.required or len(result.tables[t.name])
    }
    scenario = {f"scenario/{name}": data for name, data in scenario_files(result.scenario).items()}
    return {SUMMARY_FILE: json_bytes(with_details(result.summary))} | tables | scenario


def open_result(path: Path) -> Files:
    recover_beside(path)
    return folder_files(path, "scenario") if os.path.isdir(path) else zip_files(read_source(path))


def read_result(files: Files, name: str) -> StoredResult:
    if SUMMARY_FILE not in files:
        raise InputError(Fault(f"this is not a result: it has no {SUMMARY_FILE}.", name))
    summary = read_versioned_json(Source(SUMMARY_FILE, files[SUMMARY_FILE]()), RESULT_FORMAT_VERSION)
    tables, faults = {}, []
    for table in RESULT_TABLES:
        if table.file in files:
            data = files[table.file]()
        else:
            data = ",".join(column.name for column in table.columns).encode()
            faults += [Fault("this table is missing.", table.file)] if table.required else []
        sheet = open_sheet(Source(table.file, data), [column.keys[0] for column in table.columns])
        typed, found = type_table(sheet.read(), table)
        tables[table.name] = typed.reset_index(drop=True)
        faults += found
    if faults:
        raise InputError(faults)
    return StoredResult(scenario_from_files(files, name), summary, tables)
