"""A schedule's rows on their way through the steps. None is dropped without a reason."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.files.cells import is_blank, refusal
from atfm_core.files.columns import Column, header_key
from atfm_core.files.numbers import DecimalMark, find_decimal_mark, parse_minutes, parse_number
from atfm_core.files.times import AmbiguousDateError, DateOrder, find_date_order, parse_date
from atfm_core.importing.schedule.boards import is_board, with_own_airport
from atfm_core.importing.schedule.choices import ReadingChoices
from atfm_core.importing.schedule.layouts import TAKE_OFF_KEYS
from atfm_core.importing.schedule.recognition import ScheduleFile

_DATED_FIELDS = ("date", "departure", "arrival", "arrival_date", "valid_from", "valid_to")


class ScheduleRows:
    """The rows that are still in, both as the file writes them and as the steps have resolved them.

    `text(field)` gives the file's cells, which no step changes. `resolved` starts with `row`, the number in the file,
    and each step adds its own columns. A step may also add to `notes` and `warnings`, and name a field that it passed
    over in `unused`.
    """

    def __init__(self, file: ScheduleFile, fields: tuple[Column, ...], choices: ReadingChoices) -> None:
        table, self.headers = file.read(fields, choices.columns, choices.airport)
        self.choices, self.is_board = choices, is_board(self.headers)
        self.file, self.layout, self.total = table.file, file.layout, len(table.cells)
        self.resolved = pd.DataFrame({"row": table.cells.index.to_numpy(np.int64)})
        self._cells = pd.DataFrame({name: table.cells[header].array for name, header in self.headers.items()})
        self._usual_mark = table.decimal_mark
        self._reasons: list[pd.Series] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.unused: set[str] = set()
        self.states_offsets = False  # whether the departures do
        self.resolved["is_timed_by_arrival"] = False
        if choices.airport:
            self._fill_in(choices.airport.strip())
        else:
            self.unused |= {"direction", "other_airport"}
        self.zone_shown: str | None = None  # by the durations or the distances, where that is not the usual one
        if file.unusable:
            reasons = self.resolved["row"].map(file.unusable)
            self.leave_out(reasons.notna(), reasons)
        self.date_order = choices.date_order or self._date_order_shown()

    def _fill_in(self, airport: str) -> None:
        if not self.is_board and (self._cells[["origin", "destination"]] != "").all(axis=None):
            self.warnings.append(f"The airport {quoted(airport)} had no effect: every row names both of its own.")
            self.unused |= {"direction", "other_airport"}
            return
        self._cells, self.resolved["is_timed_by_arrival"] = with_own_airport(self._cells, self.headers, airport)
        self.is_board = True
        self.headers.setdefault("departure", self.headers.get("arrival", ""))

    def _date_order_shown(self) -> DateOrder | None:
        """What the dates themselves prove, or else the habit of their source."""
        cells = {cell for name in _DATED_FIELDS for cell in self.text(name).str.slice(0, 16).unique().tolist()}
        has_dots = any(re.match(r"\d\d?\.\d\d?\.\d", cell) for cell in cells)  # a spreadsheet has rewritten them
        return find_date_order(cells) or (None if has_dots else self.layout.date_order)

    def __len__(self) -> int:
        return len(self.resolved)

    def has(self, *fields: str) -> bool:
        return all(name in self.headers for name in fields)

    @property
    def times_are_airborne(self) -> bool:
        """Whether the file's times are take-off and landing, and not off-block and in-block."""
        header = self.headers["departure"]
        return header_key(header) in TAKE_OFF_KEYS or "takeoff" in header_key(header)

    def text(self, name: str) -> pd.Series:
        """A field's cells. They are empty if the file lacks the field."""
        return self._cells[name] if name in self._cells else pd.Series("", self.resolved.index, "str")

    def parsed(self, name: str, parse: Callable[[str], Any], cells: pd.Series | None = None) -> pd.Series:
        """`parse` of a field's cells, or of `cells` in their place, with None for a blank.

        A row whose cell is refused is left out, with the parser's reason.
        """
        cells = self.text(name) if cells is None else cells
        codes, distinct = pd.factorize(cells)
        values, causes = np.full(len(distinct), None, object), np.full(len(distinct), "", object)
        for code, cell in enumerate(distinct.tolist()):
            try:
                values[code] = None if is_blank(cell) else parse(cell)
            except AmbiguousDateError as error:
                raise InputError(self.fault(cells.index[codes == code][0], name, refusal(cell, error))) from None
            except ValueError as error:
                causes[code] = f"{self.headers.get(name, name)} {quoted(cell)} {error}"
        reasons = pd.Series(causes[codes], cells.index, object)
        self.leave_out(reasons != "", reasons)
        return pd.Series(values[codes], cells.index, object).reindex(self.resolved.index)

    def decimal_mark(self, name: str) -> DecimalMark:
        return find_decimal_mark(self.text(name).unique().tolist(), self._usual_mark)

    def numbers(self, name: str) -> pd.Series:
        return self.parsed(name, partial(parse_number, decimal_mark=self.decimal_mark(name))).astype(float)

    def minutes(self, name: str) -> pd.Series:
        return self.parsed(name, partial(parse_minutes, decimal_mark=self.decimal_mark(name))).astype(float)

    def dates(self, name: str, cells: pd.Series | None = None) -> pd.Series:
        return as_days(self.parsed(name, partial(parse_date, order=self.date_order), cells))

    def fault(self, label: Any, name: str, message: str) -> Fault:
        return Fault(message, self.file, int(self.resolved["row"][label]), self.headers.get(name, ""))

    def leave_out(self, where: pd.Series, reason: str | pd.Series) -> None:
        """`where`, and a `reason` for each row, may also cover rows that are already out."""
        where = where.reindex(self.resolved.index, fill_value=False).astype(bool)
        if where.any():
            reasons = reason if isinstance(reason, str) else reason[where.index[where]].to_numpy(object)
            self._reasons.append(pd.Series(reasons, self.resolved["row"][where].to_numpy(), object))
            self.resolved, self._cells = self.resolved[~where], self._cells[~where]

    def sample(self, labels: pd.Index) -> "ScheduleRows":
        """Some rows to try a reading on. Those that it leaves out stay in here."""
        sample = copy(self)
        sample.resolved, sample._cells, sample._reasons = self.resolved.loc[labels], self._cells.loc[labels], []
        return sample

    def repeat(self, labels: pd.Index) -> None:
        """Put these rows in place of the present ones. A row that flies on several days comes several times."""
        self.resolved = self.resolved.loc[labels].reset_index(drop=True)
        self._cells = self._cells.loc[labels].reset_index(drop=True)

    @property
    def reasons(self) -> pd.Series:
        """By row of the file, why it was left out. One that was given as a message still is one."""
        reasons = pd.concat(self._reasons) if self._reasons else pd.Series([], np.zeros(0, np.int64), object)
        return reasons[~reasons.index.duplicated()].sort_index()

    @property
    def left_out(self) -> pd.DataFrame:
        """Neighbouring rows with one reason share a line, from `row` to `last_row`."""
        reasons = self.reasons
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

    def refuse_if_empty(self, what: str, advice: Iterable[str] = ()) -> None:
        if not self.total:
            raise InputError(Fault("it has a header and no rows.", self.file))
        if not len(self):
            examples = self.left_out.drop_duplicates("reason").head(10)
            faults = [Fault(f"{line.reason}.", self.file, int(line.row)) for line in examples.itertuples()]
            raise InputError(
                [Fault(f"none of its {self.total:,} rows {what}.", self.file), *faults, *map(Fault, advice)]
            )


def as_days(dates: pd.Series) -> pd.Series:
    """Python's dates, and blanks, as a column of times."""
    codes, distinct = pd.factorize(dates, use_na_sentinel=False)
    days = np.array([day if isinstance(day, date) else None for day in distinct], "datetime64[D]")
    return pd.Series(days[codes].astype("datetime64[s]"), dates.index)


def counts_by_reason(left_out: pd.DataFrame) -> pd.Series:
    return left_out.groupby("reason", sort=False)["rows"].sum().sort_values(ascending=False, kind="stable")
