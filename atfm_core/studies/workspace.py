"""Saved scenarios and runs: one zip each, in one folder.

A zip is an ordinary scenario or result, with `workspace.json` added. One with what-ifs has their `base/`, and
one with issued slots or pins has the day's record in `day/`.
"""

import hashlib
import os
import re
import secrets
import threading
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from itertools import starmap
from pathlib import Path
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, ValidationError

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import joined
from atfm_core.common.wording import counted
from atfm_core.files.atomic import write_file
from atfm_core.files.documents import json_bytes, read_versioned_json
from atfm_core.files.sources import Files, Source, read_file, read_source, zip_files
from atfm_core.files.times import DateOrder
from atfm_core.files.writing import csv_bytes, zip_bytes
from atfm_core.methods import is_own_plan, method_label
from atfm_core.operations.day import day_from_files, files_of_day
from atfm_core.operations.day_files import DAY_FILE, INNER_FOLDER
from atfm_core.planning.checking import checked
from atfm_core.planning.loading import result_from_files
from atfm_core.planning.result import Result, files_of
from atfm_core.planning.result_files import SUMMARY_FILE
from atfm_core.scenario.reading import scenario_from_files, scenario_from_source
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.setting_words import confidence_words, setting_words
from atfm_core.scenario.settings import BETAS
from atfm_core.scenario.writing import scenario_files
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.what_ifs.kinds import WhatIf

WORKSPACE_FORMAT_VERSION = 3
LABEL_FILE = "workspace.json"
_SAVING = threading.Lock()  # one server has all the tabs


class Label(BaseModel):
    """The contents of workspace.json."""

    format_version: int = WORKSPACE_FORMAT_VERSION
    kind: Literal["scenario", "run"]
    name: str
    saved: AwareDatetime
    source: str = ""  # of a run: the sample or the saved scenario that it was made from
    settings: dict[str, Any] = {}
    changes: tuple[WhatIf, ...] = ()  # the what-ifs, under the name that stored files have for them


@dataclass(frozen=True, eq=False)
class Run:
    result: Result
    draft: Draft
    source: str
    saved_as: str = ""  # the item that it was opened from. Version 1 named its items in another way.

    @property
    def id(self) -> str:
        result, method = self.result, self.result.method
        if is_own_plan(method) and not self.saved_as:  # its name does not decide its plan
            method += csv_bytes(result.schedule[["departure", "route"]]).decode()
        return self.saved_as or run_id(result.scenario, method)

    @property
    def usual_name(self) -> str:
        """What sets it apart comes first, as a list shows only the start of a long name."""
        settings, method = self.result.scenario.settings, self.result.method
        parts = [what_if.name for what_if in reversed(self.draft.active)]
        if moved := self.result.summary.get("moved"):
            parts.insert(0, f"Re-plan, {counted(moved, 'slot')} changed")
        if method != "optimal":
            parts.append(method_label(method))
        parts.append(confidence_words(settings))
        others = {name: value for name, value in self.draft.settings.items() if name not in (*BETAS, "title")}
        return " · ".join([*parts, *starmap(setting_words, others.items()), settings.title])


def run_id(scenario: Scenario, method: str) -> str:
    """Solving the same thing again replaces its run."""
    return "run-" + hashlib.sha256(f"{scenario.fingerprint()} {method}".encode()).hexdigest()[:12]


def _parse_label(data: bytes, file: str) -> Label:
    try:
        return Label.model_validate(read_versioned_json(Source(file, data), WORKSPACE_FORMAT_VERSION))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(Fault(f"this file is damaged: {first['loc'][0]}: {first['msg']}.", file)) from None


@lru_cache(4096)
def _label_at(path: Path, _changed: tuple[int, int, int]) -> Label:
    try:
        with zipfile.ZipFile(path) as archive:
            data = archive.read(LABEL_FILE)
    except Exception:  # zipfile raises many kinds, and all mean the same here
        raise InputError(Fault("this file is damaged, or is not a saved scenario or run.", path.name)) from None
    return _parse_label(data, path.name)


def _draft_from(files: Files, label: Label, scenario: Scenario) -> Draft:
    base = {name.removeprefix("base/"): read for name, read in files.items() if name.startswith("base/")}
    day = day_from_files(files)
    if not base:
        return Draft(scenario, day=day)
    return Draft(scenario_from_files(base, label.name), label.settings, label.changes, day=day).leading_to(scenario)


@dataclass(frozen=True)
class Workspace:
    folder: Path

    def _path(self, item: str) -> Path:
        if not re.fullmatch(r"[\w() -]+", item):  # an item's id may come from a URL
            raise InputError("there is no such saved scenario or run.")
        return self.folder / f"{item}.zip"

    def has(self, item: str) -> bool:
        return os.path.exists(self._path(item))

    def label(self, item: str) -> Label:
        try:
            status = self._path(item).stat()
        except OSError:
            raise InputError("that saved scenario or run is no longer in the workspace.") from None
        return _label_at(self._path(item), (status.st_ino, status.st_mtime_ns, status.st_size))

    def contents(self) -> tuple[dict[str, Label], list[str]]:
        """The label of each item, the newest first; and what is wrong with the files that cannot be opened."""
        labels: dict[str, Label] = {}
        problems: list[str] = []
        for path in self.folder.glob("*.zip") if os.path.isdir(self.folder) else ():
            try:
                labels[path.stem] = self.label(path.stem)
            except InputError as error:
                problems.append(joined([error.in_full, "It was left alone."]))
        return dict(sorted(labels.items(), key=lambda item: item[1].saved, reverse=True)), problems

    def names(self, kind: str) -> dict[str, str]:
        return {item: label.name for item, label in self.contents()[0].items() if label.kind == kind}

    def _write(self, item: str, files: dict[str, bytes], draft: Draft, **label: Any) -> str:
        if self.has(item):
            label["name"] = self.label(item).name  # this raises for a damaged or newer file, which so stays
        stored = Label(saved=datetime.now(UTC), settings=dict(draft.settings), changes=draft.what_ifs, **label)
        if draft.what_ifs or draft.settings or draft.allocations is not None or not draft.day.is_empty:
            files |= {f"base/{name}": data for name, data in scenario_files(draft.base).items()}
        write_file(self._path(item), zip_bytes({LABEL_FILE: json_bytes(stored.model_dump(mode="json"))} | files))
        return item

    def save_scenario(self, draft: Draft, name: str, item: str | None = None) -> str:
        item = item or f"scenario-{secrets.token_hex(6)}"
        files = scenario_files(draft.scenario)
        if not draft.day.is_empty:
            files |= {INNER_FOLDER + file: data for file, data in files_of_day(draft.day).items()}
        return self._write(item, files, draft, kind="scenario", name=name)

    def version_of(self, item: str) -> datetime | None:
        """It changes with each save, but not with a new name. None if the item is gone, or cannot be read."""
        try:
            return self.label(item).saved
        except InputError:
            return None

    def save_unless_changed(
        self, draft: Draft, name: str, item: str, version: datetime | None
    ) -> tuple[str, datetime | None]:
        """Over `item` if that is still the `version` that the draft came from, and else as a new one beside it.

        Returns what was written, and its version.
        """
        with _SAVING:
            if self.version_of(item) not in (version, None):
                item = self.save_scenario(draft, f"{self.label(item).name} (from another tab)")
            else:
                self.save_scenario(draft, name, item)
            return item, self.version_of(item)

    def save_run(self, run: Run, name: str = "") -> str:
        return self._write(
            run.id, files_of(run.result), run.draft, kind="run", name=name or run.usual_name, source=run.source
        )

    def open_scenario(self, item: str) -> Draft:
        label, files = self.label(item), zip_files(read_source(self._path(item)))
        return _draft_from(files, label, scenario_from_files(files, label.name))

    def open_run(self, item: str) -> Run:
        label, files = self.label(item), zip_files(read_source(self._path(item)))
        result = checked(result_from_files(files, label.name), label.name)
        return Run(result, _draft_from(files, label, result.scenario), label.source, item)

    def rename(self, item: str, name: str) -> None:
        label = self.label(item).model_copy(update={"name": name})
        files = {file: read() for file, read in zip_files(read_source(self._path(item))).items()}
        write_file(self._path(item), zip_bytes(files | {LABEL_FILE: json_bytes(label.model_dump(mode="json"))}))

    def delete(self, item: str) -> None:
        try:
            self._path(item).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"it cannot be deleted: {error.strerror}.") from None

    def zip_of(self, item: str) -> bytes:
        return read_file(self._path(item))

    def add(
        self, source: Source, date_order: DateOrder | None = None, encoding: str | None = None
    ) -> tuple[str, tuple[str, ...]]:
        """Take in a scenario or a result, once all of it has been checked. Returns its id and the reader's notes."""
        files = zip_files(source) if source.is_zip and not source.is_workbook else {}
        label = _parse_label(files[LABEL_FILE](), source.name) if LABEL_FILE in files else None
        name = label.name if label else Path(source.name).stem
        if SUMMARY_FILE in files:
            result = checked(result_from_files(files, name), source.name)
            draft = _draft_from(files, label, result.scenario) if label else Draft(result.scenario)
            return self.save_run(Run(result, draft, ""), name), result.scenario.notes
        if DAY_FILE in files:
            day = day_from_files(files)
            return self.save_scenario(Draft(day.revision(len(day.revisions) or 1).result.scenario, day=day), name), ()
        scenario = scenario_from_source(source, date_order, encoding)
        return self.save_scenario(
            _draft_from(files, label, scenario) if label else Draft(scenario), name
        ), scenario.notes
