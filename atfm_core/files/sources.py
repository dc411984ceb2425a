"""Files as bytes: from a folder, a zip or an upload. A zip is never unpacked to disk."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.size_limits import MAX_FILE_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES, MAX_ZIP_MEMBERS
from atfm_core.common.wording import quoted

PathLike = str | os.PathLike[str]
Files = dict[str, Callable[[], bytes]]  # by relative path; each is read only when it is needed

_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Source:
    """A named file in memory."""

    name: str
    data: bytes

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK") and self.data[2:4] in (b"\3\4", b"\5\6")

    @property
    def is_parquet(self) -> bool:
        return self.data.startswith((b"PAR1\x15", b"PARE")) and b"\0" in self.data[:1000] + self.data[-8:]

    @cached_property
    def is_workbook(self) -> bool:
        return self.is_zip and "xl/workbook.xml" in zip_files(self)


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        megabytes = -(-size // 100_000) / 10  # upward, so that it never reads as the limit itself
        raise InputError(Fault(f"the file has {megabytes:,.1f} MB; the limit is {MAX_FILE_BYTES / 1e6:,g} MB.", name))


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(Fault(f"it has {rows:,} rows; the limit is {MAX_ROWS:,}.", name))


def read_file(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}.", str(path))) from None


def read_source(path: PathLike) -> Source:
    path = Path(path).expanduser()
    return Source(path.name, read_file(path))


def folder_files(folder: Path, inner: str = "") -> Files:
    """The files in `folder`, and in its subfolder `inner`."""
    try:
        paths = [*folder.iterdir(), *((folder / inner).iterdir() if inner and (folder / inner).is_dir() else ())]
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}.", str(folder))) from None
    return {path.relative_to(folder).as_posix(): partial(read_file, path) for path in sorted(paths) if path.is_file()}


def zip_files(source: Source) -> Files:
    """The files in a zip, without the folder that wraps them all, if there is one."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    except _DAMAGED:
        raise InputError(Fault("this zip is damaged or incomplete.", source.name)) from None
    members = archive.infolist()
    if len(members) > MAX_ZIP_MEMBERS:
        raise InputError(Fault(f"it holds {len(members):,} files; the limit is {MAX_ZIP_MEMBERS:,}.", source.name))
    check_unpacked(source, sum(member.file_size for member in members))

    def read(member: zipfile.ZipInfo) -> bytes:
        try:
            with archive.open(member) as stream:
                return stream.read(member.file_size + 1)
        except _DAMAGED:
            raise InputError(Fault(f"{quoted(member.filename)} is damaged or needs a password.", source.name)) from None

    paths = {
        PurePosixPath(member.filename.replace("\\", "/")).parts: member for member in members if not member.is_dir()
    }
    paths = {parts: m for parts, m in paths.items() if parts and parts[0] != "__MACOSX" and parts[-1][0] != "."}
    while paths and all(len(parts) > 1 for parts in paths) and len({parts[0] for parts in paths}) == 1:
        paths = {parts[1:]: member for parts, member in paths.items()}
    return {"/".join(parts): partial(read, member) for parts, member in paths.items()}


def without_gzip(source: Source) -> Source:
    if not source.data.startswith(b"\x1f\x8b"):
        return source
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(source.data)).read(MAX_UNPACKED_BYTES + 1)
    except _DAMAGED:
        raise InputError(Fault("this gzip file is damaged or incomplete.", source.name)) from None
    check_unpacked(source, len(data))
    return Source(source.name.removesuffix(".gz"), data)


def unpacked(sources: Iterable[Source], endings: tuple[str, ...]) -> Iterator[Source]:
    """Each file itself or, of a zip, the files in it whose names have one of `endings`."""
    for source in sources:
        check_size(source.name, len(source.data))
        if source.is_zip and not source.is_workbook:
            members = zip_files(source).items()
            yield from (without_gzip(Source(n, read())) for n, read in members if n.casefold().endswith(endings))
        else:
            yield without_gzip(source)


def check_unpacked(source: Source, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            Fault(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB.", source.name)
        )
