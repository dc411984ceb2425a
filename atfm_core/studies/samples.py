"""The samples, as drafts: some come with what-ifs to switch on."""

import tomllib
from functools import cache

from atfm_core.common.paths import SAMPLES
from atfm_core.scenario.reading import load
from atfm_core.scenario.writing import SETTINGS_FILE
from atfm_core.studies.what_ifs.draft import WHAT_IFS, Draft

WHAT_IFS_FILE = "what_ifs.json"


@cache
def sample_draft(name: str) -> Draft:
    file = SAMPLES[name] / WHAT_IFS_FILE
    return Draft(load(SAMPLES[name]), what_ifs=WHAT_IFS.validate_json(file.read_bytes()) if file.exists() else ())


@cache
def sample_titles() -> dict[str, str]:
    """Without reading the tables, as a large sample takes a second or two."""
    return {name: tomllib.loads((path / SETTINGS_FILE).read_text("utf-8"))["title"] for name, path in SAMPLES.items()}
