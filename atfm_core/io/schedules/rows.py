"""A file's rows while they are read. None is dropped without a reason."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.errors import Fault, InputError, quoted
from atfm_core.scenario.cells import TextTable, is_blank
from atfm_core.scenario.numbers import DecimalMark, find_decimal_mark
from atfm_core.scenario.times import AmbiguousDateError


class Rows:
    """`table` has the rows that are still in: `row` is the number in the file, and each field starts as text."""

    def __init__(self, text: TextTable, mapping: Mapping[str, str]) -> None:
        self.file, self.headers, self._usual_mark = text.file, dict(mapping), text.decimal_mark
        fields = {name: text.cells[header].array for name, header in mapping.items()}
        self.table = pd.DataFrame({"row": text.cells.index.to_numpy(np.int64), **fields})
        self.total = len(self.table)
        self._reasons: list[pd.Series] = []

    def has(self, *fields: str) -> bool:
        return all(name in self.headers for name in fields)

    def text(self, name: str) -> pd.Series:
        return self.table[name] if self.has(name) else pd.Series("", self.table.index, "str")

    def decimal_mark(self, name: str) -> DecimalMark:
        return find_decimal_mark(self.text(name).unique().tolist(), self._usual_mark)

    def fault(self, label: Any, name: str, message: str) -> Fault:
        return Fault(message, self.file, int(self.table["row"][label]), self.headers.get(name, ""))

    def leave_out(self, where: pd.Series, reason: str | pd.Series) -> None:
        """`where`, and a `reason` for each row, may also cover rows that are already out."""
        where = where.reindex(self.table.index, fill_value=False).astype(bool)
        if where.any():
            reasons = reason if isinstance(reason, str) else reason[where.index[where]].to_numpy(object)
            self._reasons.append(pd.Series(reasons, self.table["row"][where].to_numpy(), object))
            self.table = self.table[~where]

    def parsed(self, name: str, parse: Callable[[str], Any], cells: pd.Series | None = None) -> pd.Series:
        """`parse` of a field's cells, with None for a blank. A row whose cell is refused is left out."""
        cells = self.text(name) if cells is None else cells
        codes, distinct = pd.factorize(cells)
        values, causes = np.full(len(distinct), None, object), np.full(len(distinct), "", object)
        for code, cell in enumerate(distinct.tolist()):
            try:
                values[code] = None if is_blank(cell) else parse(cell)
            except AmbiguousDateError as error:
                raise InputError(self.fault(cells.index[codes == code][0], name, f"{quoted(cell)} {error}.")) from None
            except ValueError as error:
                causes[code] = f"{self.headers.get(name, name)} {quoted(cell)} {error}"
        reasons = pd.Series(causes[codes], cells.index, object)
        self.leave_out(reasons != "", reasons)
        return pd.Series(values[codes], cells.index, object).reindex(self.table.index)

    @property
    def left_out(self) -> pd.DataFrame:
        """Neighbouring rows with one reason share a line, from `row` to `last_row`."""
        reasons = pd.concat(self._reasons) if self._reasons else pd.Series([], np.zeros(0, np.int64), object)
        reasons = reasons[~reasons.index.duplicated()].sort_index()
        rows, texts = reasons.index.to_numpy(), reasons.to_numpy()
        firsts = np.flatnonzero(np.append(True, (np.diff(rows) != 1) | (texts[1:] != texts[:-1]))[: len(rows)])
        counts = np.diff(firsts, append=len(rows))
        return pd.DataFrame(
            {
                "row": rows[firsts],
                "last_row": rows[firsts] + counts - 1,
                "rows": counts,
                "reason": pd.array(texts[firsts], "str"),
            }
        )

    def refuse_if_empty(self, what: str) -> None:
        if not self.total:
            raise InputError(Fault("it has a header and no rows.", self.file))
        if self.table.empty:
            examples = self.left_out.drop_duplicates("reason").head(10)
            faults = [Fault(f"{line.reason}.", self.file, int(line.row)) for line in examples.itertuples()]
            raise InputError([Fault(f"none of its {self.total:,} rows {what}.", self.file), *faults])


def counts_by_reason(left_out: pd.DataFrame) -> pd.Series:
    return left_out.groupby("reason", sort=False)["rows"].sum().sort_values(ascending=False, kind="stable")
