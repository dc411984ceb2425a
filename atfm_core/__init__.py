"""Air traffic flow management under uncertainty.

>>> import atfm_core as atfm
>>> result = atfm.solve(atfm.load("asean").with_settings(beta_sector=0.95))
>>> result.save("out")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Progress",
    "Replay",
    "Result",
    "Scenario",
    "calibrate",
    "check",
    "export_model",
    "import_schedule",
    "load",
    "load_result",
    "replay",
    "solve",
    "sweep",
    "tune",
]

if TYPE_CHECKING:
    from atfm_core.analysis.calibration.calibration import calibrate
    from atfm_core.analysis.importing.importer import import_schedule
    from atfm_core.analysis.model_export import export_model
    from atfm_core.analysis.replay.replay import Replay, replay
    from atfm_core.analysis.result import Result, check, load_result
    from atfm_core.analysis.solve import solve
    from atfm_core.analysis.sweep.sweep import sweep
    from atfm_core.analysis.tuning.tuner import tune
    from atfm_core.errors import InputError
    from atfm_core.io.scenario_files import load
    from atfm_core.methods.monitor import Progress
    from atfm_core.scenario.scenario import Scenario

# Names load on first use, so that `atfm --help` does not wait for pandas and numba.
_MODULES = {
    "InputError": "errors",
    "Progress": "methods.monitor",
    "Replay": "analysis.replay.replay",
    "Result": "analysis.result",
    "Scenario": "scenario.scenario",
    "calibrate": "analysis.calibration.calibration",
    "check": "analysis.result",
    "export_model": "analysis.model_export",
    "import_schedule": "analysis.importing.importer",
    "load": "io.scenario_files",
    "load_result": "analysis.result",
    "replay": "analysis.replay.replay",
    "solve": "analysis.solve",
    "sweep": "analysis.sweep.sweep",
    "tune": "analysis.tuning.tuner",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
