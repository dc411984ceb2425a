"""Files as bytes and text: from a folder, a zip or an upload. A zip is never unpacked to disk."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path, PurePosixPath

import charset_normalizer

from atfm_core.errors import Fault, InputError, quoted
from atfm_core.size_limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_ZIP_MEMBERS

Files = dict[str, Callable[[], bytes]]  # by relative path; each is read only when it is needed

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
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
    def is_workbook(self) -> bool:
        return self.is_zip and "xl/workbook.xml" in zip_files(self)


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            Fault(f"the file has {size / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB.", name)
        )


def read_file(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}.", str(path))) from None


def read_source(path: Path) -> Source:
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
    _check_unpacked(source, sum(member.file_size for member in members))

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
    _check_unpacked(source, len(data))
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


def _check_unpacked(source: Source, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            Fault(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB.", source.name)
        )


def decode(source: Source, encoding: str | None = None) -> tuple[str, str]:
    """The file's text, and a note if its code page had to be guessed.

    `encoding` serves only files that are not Unicode, so that one choice suits a mixed folder.
    """
    data, note = source.data, ""
    found = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not found and data[:2000].count(0) > len(data[:2000]) / 4:
        found = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        text = data.decode(found or "utf-8")
    except UnicodeDecodeError as error:
        if found:
            raise InputError(
                Fault(f"it is marked as {found} but is damaged at byte {error.start}.", source.name)
            ) from None
        if not encoding and _is_mostly_utf8(data):
            message = "the file is UTF-8, but a byte here is not. Retype this row, or give --encoding."
            raise InputError(Fault(message, source.name, data.count(b"\n", 0, error.start) + 1)) from None
        if not encoding:
            encoding = _guess_code_page(data)
            note = f"{source.name} is not Unicode and was read as {encoding}. If names look wrong, give --encoding."
        try:
            text = data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            raise InputError(Fault(f"it cannot be read as {encoding}; save it as UTF-8.", source.name)) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(Fault("this is not a text file; save it as CSV or xlsx.", source.name))
    return text, note


def _is_mostly_utf8(data: bytes) -> bool:
    foreign = re.findall(r"[^\x00-\x7f]", data[:5_000_000].decode("utf-8", "replace"))
    return foreign.count("\ufffd") * 3 < len(foreign)


def _guess_code_page(data: bytes) -> str:
    telling = b"\n".join([line for line in data[:5_000_000].splitlines() if not line.isascii()][:500])
    # A few accents among plain letters fit every Latin code page. Western is by far the commonest.
    western = telling.decode("cp1252", "replace")
    runs = sum(not (a.isascii() or b.isascii()) for a, b in pairwise(western))
    if "\ufffd" not in western and runs * 3 <= sum(not letter.isascii() for letter in western):
        return "cp1252"
    words = re.findall(rb"[\x80-\xff]+", telling)
    if all(re.fullmatch("[А-ЯЁ]+|[А-ЯЁ]?[а-яё]+", word.decode("cp1251", "replace")) for word in words):
        return "cp1251"  # a few words are too little for the statistics below
    best = charset_normalizer.from_bytes(telling, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"
