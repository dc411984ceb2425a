"""Columns that a scenario keeps as text. Their author may well expect them to count, so each is named."""

from collections.abc import Iterator, Mapping

import pandas as pd

from atfm_core.common.messages import Message, TableFile
from atfm_core.common.wording import first_few, quoted
from atfm_core.files.cells import TextTable
from atfm_core.scenario.earlier_versions import SET_ASIDE
from atfm_core.scenario.schema import TABLES

_MOST_NAMED = 30
_OUR_OWN = ("provenance", "basis", "samples")  # an import or a calibration writes them
_CONSEQUENCES = {"measures": " Each measure holds every flight that its other columns match, at any level."}


class UnusedColumns(Message):
    """These `columns` of a `table` have no effect on the plan."""


def unused_column_notes(tables: Mapping[str, pd.DataFrame], texts: Mapping[str, TextTable]) -> Iterator[Message]:
    for name, text in texts.items():
        known = {*(column.name for column in TABLES[name].columns), *_OUR_OWN}
        others = (header for header in tables[name] if header not in known and not header.startswith(SET_ASIDE))
        if headers := [header for header in others if (tables[name][header] != "").any()]:
            yield UnusedColumns(
                "In {table}, {named} {has} no effect on the plan, and {is_kept} only as text.{consequence}",
                table=TableFile(text.file),
                named=f"the column{'s' if headers[1:] else ''} {first_few([*map(quoted, headers)], _MOST_NAMED)}",
                has="have" if headers[1:] else "has",
                is_kept="are kept" if headers[1:] else "is kept",
                consequence=_CONSEQUENCES.get(name, ""),
                columns=headers,
            )
