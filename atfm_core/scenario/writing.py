"""Writing a scenario as a folder, a zip or a workbook."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Protocol

import pandas as pd
import tomli_w

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.atomic import write_file, write_output
from atfm_core.files.writing import csv_bytes, workbook_bytes
from atfm_core.scenario.outlines import Outlines, outlines_text
from atfm_core.scenario.schema import TABLES
from atfm_core.scenario.settings import FORMAT_VERSION, Settings

SETTINGS_FILE, OUTLINES_FILE = "settings.toml", "sectors.geojson"
LEFT_OUT = "left_out"  # a table that an import or a calibration writes beside a scenario's own
_LONGEST_WORKBOOK_CELL = 30_000


class Writable(Protocol):
    """What is stored of a scenario. `Scenario.save` calls this module, which therefore cannot name that class."""

    @property
    def settings(self) -> Settings: ...
    @property
    def tables(self) -> dict[str, pd.DataFrame]: ...
    @property
    def outlines(self) -> Outlines: ...


def _stored_settings(scenario: Writable) -> dict[str, object]:
    return scenario.settings.model_dump() | {"format_version": FORMAT_VERSION}


def scenario_files(scenario: Writable, every_table: bool = False) -> dict[str, bytes]:
    files = {SETTINGS_FILE: tomli_w.dumps(_stored_settings(scenario)).encode()}
    for name, table in scenario.tables.items():
        if every_table or TABLES[name].required or len(table):
            files[TABLES[name].file] = csv_bytes(table)
    if scenario.outlines:
        files[OUTLINES_FILE] = outlines_text(scenario.outlines).encode()
    return files


def scenario_workbook(scenario: Writable, beside: Mapping[str, pd.DataFrame] | None = None) -> bytes:
    settings = [
        (name, value, Settings.model_fields[name].description) for name, value in _stored_settings(scenario).items()
    ]
    sheets = scenario.tables | {"settings": pd.DataFrame(settings, columns=["setting", "value", "meaning"])}
    if scenario.outlines:
        text, size = outlines_text(scenario.outlines), _LONGEST_WORKBOOK_CELL
        # Bars keep a piece's own spaces and signs from being trimmed.
        pieces = [f"|{text[start : start + size]}|" for start in range(0, len(text), size)]
        sheets["outlines"] = pd.DataFrame({"geojson": pieces})
    return workbook_bytes({**sheets, **(beside or {})})


def save_scenario(
    scenario: Writable,
    path: Path,
    beside: Mapping[str, pd.DataFrame] | None = None,
    pages: Mapping[str, bytes] | None = None,
) -> Path:
    """`beside` are more tables. `pages` are more files, which a workbook has no place for."""
    if path.suffix.lower() != ".xlsx":
        others = {f"{name}.csv": csv_bytes(table) for name, table in (beside or {}).items()}
        return write_output(
            path, scenario_files(scenario, every_table=scenario.tables["airports"].empty) | others | {**(pages or {})}
        )
    if os.path.exists(path):
        raise InputError(Fault("it exists, so it is left alone. Choose another name.", str(path)))
    write_file(path, scenario_workbook(scenario, beside))
    return path
