"""Writes that finish or leave nothing, and that replace only what atfm wrote and nobody has changed."""

import hashlib
import json
import os
import stat
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from atfm_core.common.disk import full_disk_words, is_disk_full
from atfm_core.common.errors import Fault, InputError
from atfm_core.files.leftovers import MANIFEST, recover_beside, remove, writing_beside
from atfm_core.files.writing import zip_bytes

_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def _is_litter(name: str) -> bool:
    """What file managers leave, and the marks that Excel and LibreOffice set beside an open file."""
    return name in _LITTER or name.startswith(("~$", ".~lock."))


def _digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = full_disk_words(error, path.parent) if is_disk_full(error) else error.strerror
        raise InputError(Fault(f"cannot be written: {cause}. Nothing was changed.", str(path))) from None


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """For a library that writes only to a file. It may be on another disk than the output, so an error names it."""
    try:
        with tempfile.TemporaryDirectory(prefix="atfm-", ignore_cleanup_errors=True) as folder:
            yield Path(folder)
    except OSError as error:
        above = Path(tempfile.tempdir or "")
        cause = full_disk_words(error, above) if is_disk_full(error) else f"{above}: {error.strerror}"
        raise InputError(
            f"a temporary file cannot be written: {cause}, or set TMPDIR to another folder. Nothing was changed."
        ) from None


def _write_synced(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def write_file(path: Path, data: bytes, *, keep_beside: bool = False) -> None:
    """Replace `path` in one step. The caller has decided that it may be replaced.

    With `keep_beside`, if another program holds it, the data get another name, which the error gives.
    """
    recover_beside(path)
    with _explained(path), writing_beside(path) as (draft, _, _):
        _write_synced(draft, data)
        try:
            draft.replace(path)
        except PermissionError as error:
            if keep_beside:
                raise _kept_beside(path, draft, _in_use(error)) from None
            raise


def _is_read_only(path: Path) -> bool:
    return path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & stat.S_IWUSR)


def _refuse_read_only(path: Path) -> None:
    """A rename would replace it all the same, as that asks only for the folder above. Root too keeps to the mark."""
    if _is_read_only(path):
        raise InputError(Fault("it is read-only, so it is left alone. Choose another place.", str(path)))


def check_destination(path: Path, mark: str) -> None:
    """Refuse a place that cannot be written, or that holds anything but an earlier output with `mark`."""
    recover_beside(path)
    with _explained(path):
        nearest = next(parent for parent in path.resolve().parents if parent.exists()) if path.resolve().name else path
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(Fault(f"cannot be written: {nearest} is not a writable folder.", str(path)))
        if not path.is_dir():
            _refuse_read_only(path)
        # A file that Excel holds cannot be read. The write looks again, and keeps its output beside what must stay.
        with suppress(*([PermissionError] if path.is_dir() else [])):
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
            if all(_is_litter(entry.name) for entry in path.iterdir()):
                return ""
            written = json.loads((path / MANIFEST).read_bytes())
            found = (file for file in path.rglob("*") if not file.is_dir() and not _is_litter(file.name))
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


def with_manifest(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """`files` and the list of their digests, by which a later write knows that it may replace them."""
    return {**files, MANIFEST: json.dumps(_digests(files), indent=1).encode()}


def write_output(path: Path, files: Mapping[str, bytes]) -> Path:
    """Write `files` as a folder, or as a zip if `path` ends in `.zip`. The first file marks the kind."""
    mark = next(iter(files))
    check_destination(path, mark)
    files = with_manifest(files)
    if path.suffix.lower() == ".zip" and not path.is_dir():
        write_file(path, zip_bytes(files), keep_beside=True)
        return path
    target = path.resolve()
    with _explained(path), writing_beside(target) as (draft, earlier, _):
        for name, data in files.items():
            _write_synced(draft / name, data)
        if target.exists():
            if cause := _why_it_must_stay(target, mark):
                raise _kept_beside(path, draft, cause)
            try:
                target.rename(earlier)
            except OSError as error:
                raise _kept_beside(path, draft, _in_use(error)) from None
        try:
            draft.rename(target)
        except BaseException as error:
            if earlier.exists() and not target.exists():
                earlier.rename(target)
            if isinstance(error, PermissionError):
                raise _kept_beside(path, draft, _in_use(error)) from None
            raise
        finally:
            if target.exists():
                remove(earlier)
    return path


def _why_it_must_stay(output: Path, mark: str) -> str:
    """What keeps an earlier output from being replaced just now, though it is ours to replace."""
    if marked := next((each for each in (output, *output.rglob("*")) if each.is_dir() and _is_read_only(each)), None):
        return "it is read-only" if marked == output else f"its folder {marked.name} is read-only"
    try:
        return _obstacle(output, mark)
    except PermissionError as error:
        return _in_use(error)


def _in_use(error: OSError) -> str:
    return f"it cannot be replaced ({error.strerror}; is it, or a file in it, open in another program?)"


def _kept_beside(path: Path, draft: Path, cause: str) -> InputError:
    """Move `draft` to the first free name such as `out-2`, and say so. It may have been long in the making."""
    stem, suffix = (path.resolve().name, "") if draft.is_dir() else (path.stem, path.suffix)
    names = (draft.with_name(f"{stem}-{number}{suffix}") for number in count(2))
    draft.rename(place := next(name for name in names if not os.path.lexists(name)))
    return InputError(Fault(f"{cause}, so it is left alone. The new one is kept beside it, as {place}", str(path)))
