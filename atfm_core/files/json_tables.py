"""The tables in a file of JSON or JSON Lines. A nested key becomes a header such as `departure.iata`."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.cells import cell_text
from atfm_core.files.decoding import TextFile
from atfm_core.files.sheets import Sheet
from atfm_core.files.sources import check_rows

Path = tuple[str, ...]  # the keys that lead to a list of records
Record = dict[str, str]
_GAP = r"(?:[\s,\x1e]|(?://|#|```).*)*+"  # between records, with any comment or Markdown fence
_START, _BETWEEN = re.compile(_GAP + r'((\[\s*)*\{\s*["}]|\[\s*(\[|\]\s*$))'), re.compile(_GAP)
_MOST_COLUMNS = 1000


def is_json(file: TextFile) -> bool:
    return bool(_START.match(file.text))


def json_sheets(file: TextFile) -> dict[Path, Sheet]:
    """Each list of records. A record also has the plain values of those that hold it, and the first is row 1."""
    tables: dict[Path, list[Record]] = {}
    try:
        for path, record in _records(_documents(file), (), {}):
            tables.setdefault(path, []).append(record)
    except RecursionError:
        raise InputError(Fault("its JSON is nested too deeply.", file.name)) from None
    return {path: replace(_sheet(file.name, records), note=file.note) for path, records in tables.items()}


def _documents(file: TextFile) -> list[Any]:
    decoder, text, documents, at = json.JSONDecoder(), file.text, [], 0
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, gap.end())
        except ValueError as error:
            cause = getattr(error, "msg", "a number is too long")
            raise InputError(Fault(f"its JSON is damaged: {cause}.", file.name, getattr(error, "lineno", 1))) from None
        documents.append(document)
    return documents


def _as_list(node: Any) -> list[Any] | None:
    """The records in a list; or in rows under a header, columns of values, or an object that has them by id."""
    if isinstance(node, list):
        if len(node) > 1 and all(isinstance(row, list) for row in node) and all(isinstance(h, str) for h in node[0]):
            return [dict(zip(node[0], row, strict=False)) for row in node[1:]] if node[0] else node
        return node if any(isinstance(item, dict | list) for item in node) else None
    if not isinstance(node, dict) or not node:
        return None
    if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
        return _as_list([node["columns"], *node["data"]])
    values = list(node.values())
    if all(isinstance(value, dict) for value in values):
        if all(re.search(r"\d", key) for key in node):
            return [{"id": key} | value for key, value in node.items()]
        if all(value and all(map(str.isdecimal, value)) for value in values):
            return [{key: column.get(row) for key, column in node.items()} for row in values[0]]
    if len(values) > 2 and all(isinstance(v, list) and len(v) == len(values[0]) and not _as_list(v) for v in values):
        return [dict(zip(node, row, strict=True)) for row in zip(*values, strict=True)]
    return None


def _records(node: Any, path: Path, inherited: Record) -> Iterator[tuple[Path, Record]]:
    if (items := _as_list(node)) is not None:
        for item in items:
            yield from _records(item, path, inherited)
    elif isinstance(node, dict):
        record, lists = dict(inherited), []
        for keys, value in _leaves(node, ()):
            if isinstance(value, dict) or _as_list(value):
                lists.append((keys, value))
            else:
                record[".".join(keys)] = " ".join(map(cell_text, value if isinstance(value, list) else [value]))
        yield path, record
        for keys, value in lists:
            yield from _records(value, path + keys, record)


def _leaves(node: dict[str, Any], keys: Path) -> Iterator[tuple[Path, Any]]:
    for key, value in node.items():
        if isinstance(value, dict) and _as_list(value) is None:
            yield from _leaves(value, (*keys, key))
        else:
            yield (*keys, key), value


def _sheet(name: str, records: list[Record]) -> Sheet:
    check_rows(name, len(records))
    headers = list(dict.fromkeys(key for record in records for key in record))
    if len(headers) > _MOST_COLUMNS:
        raise InputError(Fault(f"its records have more than {_MOST_COLUMNS:,} different keys.", name))
    holders = {header.rpartition(".")[0] for header in headers}  # a null may stand where other records have an object
    headers = [h for h in headers if h not in holders or any(record.get(h) for record in records)]
    return Sheet(name, headers, 0, lambda: enumerate(([row.get(h, "") for h in headers] for row in records), 1))
