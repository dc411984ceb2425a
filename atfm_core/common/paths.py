"""Where the samples and the dashboard's entry point and pages are, in a wheel or in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent
SAMPLES = {
    name: ROOT / "sample_networks" / name for name in ("grid", "asean", "asean-double", "shuttles", "new-york", "usa")
}
