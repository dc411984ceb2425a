"""How the inputs of two runs differ, in users' words."""

from collections.abc import Iterator
from typing import NamedTuple

from atfm_core.methods import method_label
from atfm_core.reporting.briefing import Briefing
from atfm_core.scenario.setting_words import TABLE_LABELS, setting_label, setting_words, value_words
from atfm_core.scenario.settings import BETAS, Settings

_MADE_BY_WHAT_IFS = ("events", "measures", "flights", "allocations")


class Difference(NamedTuple):
    what: str
    before: str
    after: str
    phrase: str  # to open a sentence about the later run. It is empty where another difference says it already.


def differences(a: Briefing, b: Briefing) -> list[Difference]:
    """The what-ifs, settings and tables that are not the same."""
    what_ifs = [*_of_what_ifs(a, b)]
    methods = method_label(a.result.method), method_label(b.result.method)
    found = [*what_ifs, Difference("Method", *methods, f"with the method “{methods[1]}”")]
    found += _of_settings(a.result.scenario.settings, b.result.scenario.settings)
    found += _of_tables(a, b, _MADE_BY_WHAT_IFS if what_ifs else ())
    return [difference for difference in found if difference.before != difference.after]


def _of_what_ifs(a: Briefing, b: Briefing) -> Iterator[Difference]:
    in_a, in_b = ([what_if.name for what_if in side.what_ifs] for side in (a, b))
    yield from (Difference(f"What-if: {name}", "off", "on", f"with “{name}”") for name in in_b if name not in in_a)
    yield from (Difference(f"What-if: {name}", "on", "off", f"without “{name}”") for name in in_a if name not in in_b)


def _of_settings(a: Settings, b: Settings) -> Iterator[Difference]:
    pairs = {name: (getattr(a, name), getattr(b, name)) for name in Settings.model_fields if name != "format_version"}
    if len({pairs[name] for name in BETAS}) == 1:
        pairs = {"beta": pairs[BETAS[0]]} | {name: pair for name, pair in pairs.items() if name not in BETAS}
    for name, (before, after) in pairs.items():
        phrase = f"with {setting_words(name, after)}"
        if not isinstance(before, str):
            phrase += f" in place of {value_words(name, before)}"
        yield Difference(setting_label(name), value_words(name, before), value_words(name, after), phrase)


def _of_tables(a: Briefing, b: Briefing, explained: tuple[str, ...]) -> Iterator[Difference]:
    for name, table in a.result.scenario.tables.items():
        if not table.equals(other := b.result.scenario.tables[name]):
            label = TABLE_LABELS[name]
            before, after = (f"{len(each):,}" if len(each) else "none" for each in (table, other))
            phrase = "after the re-plan" if name == "allocations" and len(other) else f"with other {label.lower()}"
            yield Difference(
                label, before, f"{after}, edited" if before == after else after, "" if name in explained else phrase
            )
