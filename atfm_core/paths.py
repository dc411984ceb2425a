"""Where the samples and the dashboard's scripts are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
SAMPLES = {name: ROOT / "sample_networks" / name for name in ("grid", "asean", "asean-double")}
