"""Air traffic flow management under uncertainty.

>>> import atfm_core as atfm
>>> result = atfm.solve(atfm.load("grid").with_settings(beta_sector=0.95, gap=0.05))
>>> result.gap <= 0.05
True
>>> result.save("out").name
'out'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from atfm_core.common.version import __version__ as __version__

__all__ = [
    "Day",
    "FlownDay",
    "InputError",
    "PlanWarning",
    "Progress",
    "Replay",
    "Result",
    "Scenario",
    "SolveError",
    "SolverParameters",
    "calibrate",
    "check",
    "compare",
    "evaluate",
    "export_model",
    "fly",
    "import_schedule",
    "load",
    "load_day",
    "load_result",
    "replan",
    "replay",
    "solve",
    "swap_slots",
    "sweep",
    "tune",
]

if TYPE_CHECKING:
    from atfm_core.calibration.calibration import calibrate
    from atfm_core.common.errors import InputError, SolveError
    from atfm_core.common.plan_warnings import PlanWarning
    from atfm_core.importing.importer import import_schedule
    from atfm_core.methods.monitor import Progress
    from atfm_core.methods.optimal.parameters import SolverParameters
    from atfm_core.operations.day import Day, load_day
    from atfm_core.operations.replan import replan
    from atfm_core.operations.swaps import swap_slots
    from atfm_core.planning.checking import check
    from atfm_core.planning.loading import load_result
    from atfm_core.planning.result import Result
    from atfm_core.reporting.comparing import compare
    from atfm_core.risk.flown.flying import FlownDay, fly
    from atfm_core.risk.replays.replay import Replay, replay
    from atfm_core.scenario.reading import load
    from atfm_core.scenario.scenario import Scenario
    from atfm_core.solving.evaluation import evaluate
    from atfm_core.solving.model_export import export_model
    from atfm_core.solving.solve import solve
    from atfm_core.solving.tuning import tune
    from atfm_core.studies.sweeps.sweep import sweep

# Names load on first use, so that `atfm --help` does not wait for pandas and numba.
_MODULES = {
    "Day": "operations.day",
    "FlownDay": "risk.flown.flying",
    "InputError": "common.errors",
    "PlanWarning": "common.plan_warnings",
    "Progress": "methods.monitor",
    "Replay": "risk.replays.replay",
    "Result": "planning.result",
    "Scenario": "scenario.scenario",
    "SolveError": "common.errors",
    "SolverParameters": "methods.optimal.parameters",
    "calibrate": "calibration.calibration",
    "check": "planning.checking",
    "compare": "reporting.comparing",
    "evaluate": "solving.evaluation",
    "export_model": "solving.model_export",
    "fly": "risk.flown.flying",
    "import_schedule": "importing.importer",
    "load": "scenario.reading",
    "load_day": "operations.day",
    "load_result": "planning.loading",
    "replan": "operations.replan",
    "replay": "risk.replays.replay",
    "solve": "solving.solve",
    "swap_slots": "operations.swaps",
    "sweep": "studies.sweeps.sweep",
    "tune": "solving.tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
