"""Parquet's typed columns, as the text that a CSV file would hold."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.cells import cell_text, duration_text
from atfm_core.files.sources import Source, check_rows, check_unpacked

_BYTES_A_CELL = 8  # at the least, once it is read
_ROWS_AT_A_TIME = 250_000


class ParquetTable:
    """A file whose footer is read. That states its rows and its size, so the limits hold before any cell is read."""

    def __init__(self, source: Source) -> None:
        self._source = source
        with self._explained():
            self._footer = pq.read_metadata(io.BytesIO(source.data))
            names = self._footer.schema.to_arrow_schema().names
        check_rows(source.name, self._footer.num_rows)
        self.names = [name for name in names if name and not name.startswith("__index_level_")]  # pandas's labels

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError):
            message = "this Parquet file is damaged, incomplete or encrypted."
            raise InputError(Fault(message, self._source.name)) from None

    def texts(self, names: Sequence[str], most_rows: int | None = None) -> list[np.ndarray]:
        """The cells of each of these columns. A null is an empty cell."""
        columns, size = [[np.zeros(0, object)] for _ in names], 0
        with self._explained():
            check_unpacked(self._source, self._stated_bytes(names, is_preview=bool(most_rows)))
            # As dictionaries, so that a long text that many rows share is measured before it is copied for each.
            file = pq.ParquetFile(io.BytesIO(self._source.data), metadata=self._footer, read_dictionary=self._flat)
            for batch in file.iter_batches(most_rows or _ROWS_AT_A_TIME, columns=names, use_threads=False):
                for name, parts in zip(names, columns, strict=True):
                    distinct, codes = _distinct_texts(batch.column(name))
                    size += int(np.array([*map(len, distinct)])[codes].sum())
                    check_unpacked(self._source, size)
                    parts.append(np.array(distinct, object)[codes])
                if most_rows:
                    break
        return [np.concatenate(parts) for parts in columns]

    def _stated_bytes(self, names: Sequence[str], *, is_preview: bool) -> int:
        groups = map(self._footer.row_group, range(self._footer.num_row_groups))
        chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
        wanted = [each for each in chunks if {each.path_in_schema, each.path_in_schema.split(".")[0]} & set(names)]
        if is_preview:
            return sum(each.total_uncompressed_size for each in wanted[: len(names)])
        return sum(max(each.total_uncompressed_size, each.num_values * _BYTES_A_CELL) for each in wanted)

    @property
    def _flat(self) -> list[str]:
        return [column.path for column in self._footer.schema if column.path in self.names]


def _distinct_texts(column: pa.Array) -> tuple[list[str], np.ndarray]:
    """Some texts, and which of them each row has."""
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type) or isinstance(column, pa.ExtensionArray):
        return [*map(_text, column.to_pylist()), ""], np.arange(len(column))
    coded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    values = coded.dictionary
    if pa.types.is_float32(values.type):  # widened as it is, 1.35 would be 1.350000023841858
        values = values.cast(pa.string()).cast(pa.float64())
    codes = coded.indices.cast(pa.int64()).fill_null(len(values)).to_numpy()
    return [*map(_text, values.to_pylist()), ""], codes


def _text(value: Any) -> str:
    """A time keeps its own zone, as an offset, so that its date is the one that the file gives it."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        value = value.replace("\0", "")  # which pads a fixed width, and which no text file may hold
    if isinstance(value, list):
        return " ".join(map(_text, value))
    return duration_text(value) if isinstance(value, timedelta) else cell_text(value)
