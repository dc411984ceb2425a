"""Writes that finish or leave nothing, and that replace only what atfm wrote and nobody has changed."""

import hashlib
import json
import os
import secrets
import shutil
import stat
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from atfm_core.common.errors import Fault, InputError
from atfm_core.files.writing import zip_bytes

MANIFEST = ".atfm-written.json"  # a digest of each file, to tell our output from a user's work
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def _digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}


def _beside(path: Path, purpose: str) -> Path:
    return path.with_name(f".{path.name[:100]}.{purpose}-{secrets.token_hex(4)}")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Fault(f"cannot be written: {error.strerror}. Nothing was changed.", str(path))) from None


def _write_synced(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def write_file(path: Path, data: bytes) -> None:
    """Replace `path` in one step. The caller has decided that it may be replaced."""
    draft = _beside(path, "new")
    with _explained(path):
        try:
            _write_synced(draft, data)
            draft.replace(path)
        finally:
            if os.path.exists(draft):
                draft.unlink()


def _refuse_read_only(path: Path) -> None:
    """A rename would replace it all the same, as that asks only for the folder above. Root too keeps to the mark."""
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & stat.S_IWUSR):
        raise InputError(Fault("it is read-only, so it is left alone. Choose another place.", str(path)))


def check_destination(path: Path, mark: str) -> None:
    """Refuse a place that cannot be written, or that holds anything but an earlier output with `mark`."""
    with _explained(path):
        nearest = next(parent for parent in path.resolve().parents if parent.exists()) if path.resolve().name else path
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(Fault(f"cannot be written: {nearest} is not a writable folder.", str(path)))
        _refuse_read_only(path)
        if path.exists() and (obstacle := _obstacle(path, mark)):
            raise InputError(Fault(f"{obstacle}, so it is left alone. Choose another place.", str(path)))


def check_own_file(path: Path, mark: str) -> None:
    """Refuse to replace a single file unless it is empty, or `mark` stands near its start."""
    with _explained(path):
        _refuse_read_only(path)
        if path.exists():
            with path.open("rb") as stream:
                if (start := stream.read(1000)) and mark.encode() not in start:
                    raise InputError(Fault("it exists and atfm did not write it. Choose another name.", str(path)))


def _obstacle(path: Path, mark: str) -> str:
    try:
        if path.is_dir():
            if path.resolve() == Path.cwd():
                return "it is the current folder"
            if all(entry.name in _LITTER for entry in path.iterdir()):
                return ""
            written = json.loads((path / MANIFEST).read_bytes())
            found = (file for file in path.rglob("*") if not file.is_dir() and file.name not in _LITTER)
            readers = {file.relative_to(path).as_posix(): file.read_bytes for file in found}
        else:
            with zipfile.ZipFile(path) as archive:
                written = json.loads(archive.read(MANIFEST))
                readers = {name: archive.open(name).read for name in archive.namelist()}
        if mark not in written:
            return "it holds another kind of output"
        for name, read in readers.items():
            if name != MANIFEST and (name not in written or _digests({name: read()})[name] != written[name]):
                return f"it holds {name}, which atfm did not write or which was changed since"
    except (FileNotFoundError, KeyError, TypeError, ValueError, zipfile.BadZipFile):
        return "it exists and atfm did not write it"
    return ""


def write_output(path: Path, files: Mapping[str, bytes]) -> Path:
    """Write `files` as a folder, or as a zip if `path` ends in `.zip`. The first file marks the kind."""
    check_destination(path, next(iter(files)))
    files = {**files, MANIFEST: json.dumps(_digests(files), indent=1).encode()}
    if path.suffix.lower() == ".zip" and not path.is_dir():
        write_file(path, zip_bytes(files))
        return path
    target = path.resolve()
    draft, earlier = _beside(target, "new"), _beside(target, "old")
    with _explained(path):
        try:
            for name, data in files.items():
                _write_synced(draft / name, data)
            if target.exists():
                target.rename(earlier)
            draft.rename(target)
        except BaseException:
            if earlier.exists() and not target.exists():
                earlier.rename(target)
            shutil.rmtree(draft, ignore_errors=True)
            raise
    if earlier.is_dir():
        shutil.rmtree(earlier, ignore_errors=True)
    else:
        earlier.unlink(missing_ok=True)
    return path
