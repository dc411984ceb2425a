"""The hidden files beside an output while it is written, and what becomes of them if the writer is killed.

A write holds a lock, which the system releases however its process ends. That tells a dead write from a live one.
"""

import json
import os
import re
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

MANIFEST = ".atfm-written.json"  # a digest of each file, to tell our output from a user's work
_LEFTOVER = re.compile(r"\.(?P<name>.+)\.(?P<purpose>new|old|lock)-(?P<token>[0-9a-f]{8})")
_LONGEST_NAME = 100
_SECONDS_TO_LOCK = 60  # a writer makes its lock file before it can lock it


class Beside(NamedTuple):
    draft: Path
    earlier: Path  # where the earlier output waits, between the two renames
    lock: Path


def _beside(folder: Path, name: str, token: str) -> Beside:
    return Beside(*(folder / f".{name[:_LONGEST_NAME]}.{purpose}-{token}" for purpose in ("new", "old", "lock")))


def _lock(stream: IO[bytes]) -> None:
    """Raises OSError if another holds it. Closing the file releases it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def writing_beside(path: Path) -> Iterator[Beside]:
    """Names for one write of `path`, which no other command clears while it lasts. Its draft is gone afterwards."""
    names = _beside(path.parent, path.name, secrets.token_hex(4))
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with names.lock.open("xb") as stream:
            with suppress(OSError):  # on a drive that has no locks, nobody can lock it to clear it either
                _lock(stream)
            yield names
    finally:
        if os.path.exists(path) or not os.path.exists(names.earlier):  # or else the next command needs both
            remove(names.draft)
        remove(names.lock)


def remove(path: Path) -> None:
    """As far as it can be done. Windows removes nothing that is marked read-only."""
    if os.path.isdir(path) and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
        for folder, _, files in os.walk(path):
            for each in (Path(folder), *(Path(folder, name) for name in files)):
                with suppress(OSError):
                    if not each.is_symlink():
                        each.chmod(stat.S_IRWXU)
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def recover_beside(path: Path) -> None:
    """In the folder that holds `path`, put back what killed writes had moved aside, and clear their other files."""
    with suppress(OSError, RuntimeError, ValueError):  # a folder that cannot be listed or changed stays as it is
        path = path.resolve()
        found = filter(None, (_LEFTOVER.fullmatch(entry.name) for entry in path.parent.glob(".*-*")))
        for name, token in sorted({(match["name"], match["token"]) for match in found}):
            is_ours = name == path.name[:_LONGEST_NAME]
            if is_ours or len(name) < _LONGEST_NAME:  # a name that was cut short does not say whose it is
                with suppress(OSError):
                    _recover(path if is_ours else path.with_name(name), _beside(path.parent, name, token))


def _recover(target: Path, names: Beside) -> None:
    has_files = os.path.lexists(names.draft) or os.path.lexists(names.earlier)
    if not has_files and time.time() - names.lock.stat().st_mtime < _SECONDS_TO_LOCK:
        return
    with suppress(FileNotFoundError), names.lock.open("r+b") as stream:
        _lock(stream)
    is_moved_aside = os.path.exists(names.earlier) and not os.path.lexists(target)
    # With no draft left, the write had finished, and it was the removal of the earlier output that was cut short.
    if is_moved_aside and (os.path.exists(names.draft) or _is_whole(names.earlier)):
        names.earlier.rename(target)
    for each in (names.earlier, names.draft, names.lock):
        remove(each)


def _is_whole(output: Path) -> bool:
    try:
        return output.is_file() or all(
            (output / name).is_file() for name in json.loads((output / MANIFEST).read_bytes())
        )
    except (FileNotFoundError, ValueError, TypeError):
        return False
