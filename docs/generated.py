"""Parts of the docs that scripts write: those between <!-- name --> and <!-- /name -->."""

import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from loky import cpu_count


def filled(page: str, **parts: str) -> str:
    for name, text in parts.items():
        before, rest = page.split(f"<!-- {name} -->\n")
        page = f"{before}<!-- {name} -->\n{text}\n{rest[rest.index(f'<!-- /{name} -->') :]}"
    return page


def rewrite(path: Path, **parts: str) -> None:
    path.write_text(filled(path.read_text(encoding="utf-8"), **parts), encoding="utf-8")


def markdown_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (headers, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(headers), *lines[1:]])


def machine() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", described.read_text()) if described.exists() else None
    processor = named[1] if named else platform.processor()
    return f"Measured on {cpu_count()} cores ({processor}), {platform.system()}, Python {platform.python_version()}."
