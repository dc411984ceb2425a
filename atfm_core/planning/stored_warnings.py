"""Warnings in summary.json. `warnings` has their sentences, and `warning_details` their kinds, fields and terms."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from atfm_core.common.messages import Message, Part, Term
from atfm_core.common.plan_warnings import PlanWarning

_DETAILS = "warning_details"
_TERMS = {term.__name__: term for term in Term.__subclasses__()}


def with_details(summary: dict[str, Any]) -> dict[str, Any]:
    """The summary as it is written."""
    details = [
        {
            "kind": warning.kind,
            "fields": {name: _plain(value) for name, value in warning.fields.items()},
            "parts": [{type(part).__name__: asdict(part)} if is_dataclass(part) else part for part in warning.parts],
        }
        for warning in summary["warnings"]
        if isinstance(warning, Message)
    ]
    return summary | {_DETAILS: details} if details else summary


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, Term) else value


def from_details(summary: dict[str, Any]) -> dict[str, Any]:
    """The reverse of `with_details`. A sentence whose details are missing or damaged stays a sentence."""
    summary, known = dict(summary), []
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        for detail in summary.pop(_DETAILS, []):
            kind = PlanWarning.kinds.get(detail["kind"], PlanWarning)
            known.append(kind.of_parts(map(_part, detail["parts"]), dict(detail["fields"])))
    return summary | {"warnings": recognised(summary["warnings"], known)}


def _part(stored: Any) -> Part:
    if isinstance(stored, str):
        return stored
    ((name, values),) = stored.items()
    return _TERMS[name](**values)


def recognised(sentences: Iterable[str], known: Iterable[str]) -> list[PlanWarning]:
    """Each sentence as the warning among `known` that says just that; or else as a warning of no special kind."""
    by_sentence = {str(warning): warning for warning in known}
    found = (by_sentence.get(sentence, sentence) for sentence in sentences)
    return [each if isinstance(each, PlanWarning) else PlanWarning.of_parts([each], {}) for each in found]
