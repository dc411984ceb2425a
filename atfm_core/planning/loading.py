"""Opening a stored result, of this format version or an earlier one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.sources import Files, PathLike
from atfm_core.model.taxi import with_gate_times
from atfm_core.planning.checking import checked
from atfm_core.planning.impacts import ESTIMATE_VERSION, estimate_note, impact_figures, with_impacts
from atfm_core.planning.result import Result, minute_loads_of, problem_of
from atfm_core.planning.result_files import SUMMARY_FILE, open_result, read_result
from atfm_core.planning.stored_warnings import from_details
from atfm_core.planning.summary import RESULT_FORMAT_VERSION, Summary, lacks_true_peaks, with_true_peaks
from atfm_core.scenario.airlines import with_airlines


def result_from_files(files: Files, name: str) -> Result:
    stored = read_result(files, name)
    try:
        summary = Summary.model_validate(stored.summary | {"format_version": RESULT_FORMAT_VERSION}).model_dump()
    except ValidationError as error:
        raise InputError(Fault(f"{e['loc'][0]}: {e['msg']}.", SUMMARY_FILE) for e in error.errors()) from None
    stored.tables["loads"] = stored.tables["loads"].astype({"load": np.int64})
    return _up_to_date(Result(stored.scenario, from_details(summary), **stored.tables))


def with_todays_estimate(result: Result) -> Result:
    """So that an earlier result's euros compare with those of a new one."""
    if result.summary.get("estimate_version") == ESTIMATE_VERSION:
        return result
    schedule, scenario = with_impacts(problem_of(result), result.schedule), result.scenario
    how = {"estimate_note": estimate_note(scenario), "estimate_version": ESTIMATE_VERSION}
    return replace(result, schedule=schedule, summary=result.summary | impact_figures(scenario, schedule) | how)


def _up_to_date(result: Result) -> Result:
    """Earlier results lack the impacts and the airline. Version 1 lacks the true peaks too."""
    if result.summary["estimated_cost_eur"] is None:
        result = with_todays_estimate(result)
    schedule = with_gate_times(result.schedule, result.scenario)
    result = replace(result, schedule=with_airlines(schedule, result.scenario.flights))
    if not lacks_true_peaks(result.summary, result.scenario.settings):
        return result
    return replace(result, summary=with_true_peaks(result.summary, minute_loads_of(result)))


def load_result(path: PathLike) -> Result:
    """Read a result that `Result.save` or `atfm solve` wrote. It is not recounted: `check` does that.

    Args:
        path: The result's folder or zip.

    Returns:
        The result, with the scenario that it was solved for.

    Raises:
        InputError: A file is missing or damaged, or a newer atfm wrote it.

    Examples:
        >>> result = atfm.solve(atfm.load("grid"), "fcfs")
        >>> atfm.load_result(result.save("plan.zip")).cost == result.cost
        True
    """
    return result_from_files(open_result(Path(path).expanduser()), str(path))


def load_checked_result(path: Path) -> Result:
    return checked(load_result(path), str(path))
