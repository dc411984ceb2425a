"""Where finished points are kept. On disk each is written whole as it finishes, so a crash loses none."""

import hashlib
import inspect
import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle
import pandas as pd

from atfm_core.common.errors import InputError
from atfm_core.files.atomic import check_destination, write_file
from atfm_core.files.documents import json_bytes, read_versioned_json
from atfm_core.files.sources import Source, read_source
from atfm_core.files.writing import csv_bytes, zip_bytes
from atfm_core.planning.loading import load_checked_result, load_result
from atfm_core.planning.result import Result, files_of
from atfm_core.planning.result_files import open_result
from atfm_core.risk.replays.replay import FIGURES
from atfm_core.scenario.scenario import Scenario
from atfm_core.solving.evaluation import OwnMethod
from atfm_core.studies.sweeps.points import Point

SWEEP_FORMAT_VERSION = 3
SWEEP_FILE, POINT_FILE = "sweep.json", "point.json"
Figures = dict[str, Any]


def _point_document(path: Path) -> dict[str, Any]:
    return read_versioned_json(Source(POINT_FILE, open_result(path)[POINT_FILE]()), SWEEP_FORMAT_VERSION)


def _plan_key(scenario: Scenario, method: str) -> tuple[str, str]:
    """The time limit is left out, since version 1 had another default."""
    return scenario.with_settings(time_limit_seconds=1).fingerprint(), method


@dataclass(eq=False)
class PointStore:
    folder: Path | None  # None keeps everything in memory
    method: str | OwnMethod
    draws: int
    _results: dict[int, Result] = field(default_factory=dict)

    def open(self) -> None:
        if self.folder is None:
            return
        if os.path.exists(self.folder / SWEEP_FILE):
            read_versioned_json(read_source(self.folder / SWEEP_FILE), SWEEP_FORMAT_VERSION)
        else:
            check_destination(self.folder, SWEEP_FILE)
            write_file(self.folder / SWEEP_FILE, json_bytes({"format_version": SWEEP_FORMAT_VERSION}))

    @cached_property
    def _method_key(self) -> str:
        """A user's function goes by its code and by what it holds, so that one that was edited is run again."""
        if isinstance(self.method, str):
            return self.method
        digest = hashlib.sha256(cloudpickle.dumps(self.method))
        with suppress(OSError, TypeError):  # one from a module is pickled by its name alone
            digest.update(Path(inspect.getfile(getattr(self.method, "func", self.method))).read_bytes())
        return digest.hexdigest()

    def file(self, point: Point) -> str:
        """Named after all that decides the point's figures, so that only the same work is ever skipped."""
        digest = hashlib.sha256(f"{point.scenario.fingerprint()} {self._method_key} {self.draws}".encode()).hexdigest()
        return f"points/{digest[:16]}.zip"

    def figures(self, point: Point) -> Figures | None:
        """Those of an earlier run, if it finished this point and its replay had every figure that today's has."""
        if self.folder is None:
            return None
        try:
            figures = _point_document(self.folder / self.file(point))["figures"]
        except (InputError, KeyError):
            return None
        return figures if all(name in figures for name in FIGURES) else None

    def earlier_plan(self, point: Point) -> Result | None:
        """A plan that an earlier atfm stored for the point, and that needs only a new replay. A damaged one is none."""
        if self.folder is None:
            return None
        with suppress(InputError):
            return replace(load_checked_result(self.folder / self.file(point)), scenario=point.scenario)
        path = self._version_1_points.get(_plan_key(point.scenario, self._method_key))
        return load_result(path) if path else None

    @cached_property
    def _version_1_points(self) -> dict[tuple[str, str], Path]:
        found = {}
        for path in sorted(self.folder.glob("points/*.zip")) if self.folder else ():
            with suppress(InputError, KeyError):
                if _point_document(path)["format_version"] == 1:
                    result = load_checked_result(path)
                    found[_plan_key(result.scenario, result.method)] = path
        return found

    def keep(self, point: Point, result: Result, figures: Figures) -> None:
        if self.folder is None:
            self._results[point.number] = result
            return
        document = json_bytes({"format_version": SWEEP_FORMAT_VERSION, "figures": figures})
        write_file(self.folder / self.file(point), zip_bytes(files_of(result) | {POINT_FILE: document}))

    def keep_table(self, table: pd.DataFrame) -> None:
        if self.folder is not None:
            write_file(self.folder / "sweep.csv", csv_bytes(table), keep_beside=True)

    def result(self, point: Point) -> Result:
        return self._results[point.number] if self.folder is None else load_result(self.folder / self.file(point))
