"""From a file's bytes to its text, whichever encoding it was saved in."""

import codecs
import re
from dataclasses import dataclass
from itertools import pairwise

import charset_normalizer

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.files.sources import Source, without_gzip

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_NOT_TEXT = "this is not a text file; save it as CSV or xlsx."
_GIVE_ENCODING = Advice("give --encoding", "choose its code page")
_UNPACK = "archive: unpack it, and give the file inside"
_OTHER_FORMATS = {  # by how their files start
    rb"\xd0\xcf\x11\xe0": "an old or locked Excel file; save it as xlsx or CSV",
    rb"7z\xbc\xaf\x27\x1c": f"a 7z {_UNPACK}",
    rb"Rar!\x1a\x07": f"a RAR {_UNPACK}",
    rb"BZh[1-9]1AY&SY": f"a bzip2 {_UNPACK}",
    rb"\xfd7zXZ\x00": f"an xz {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"a Zstandard {_UNPACK}",
    rb"\x1f\x9d": f"a .Z {_UNPACK}",
    rb"(?s).{257}ustar[\x00 ]": f"a tar {_UNPACK}",
    rb"%PDF-": "a PDF document; get its table as CSV or xlsx",
    rb"SQLite format 3\x00": "an SQLite database or a GeoPackage; export what it holds as CSV or GeoJSON",
    rb"ARROW1\x00|FEA1\x00": "an Arrow or Feather file; save it as Parquet or CSV",
    rb"\x00\x00\x27\x0a": "a shapefile; convert it to GeoJSON",
    rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file; save it as xlsx or CSV",
}


@dataclass(frozen=True)
class TextFile:
    name: str
    text: str
    note: str = ""  # for the user, if the code page had to be guessed


def text_or_workbook(source: Source, encoding: str | None = None) -> TextFile | Source:
    """A file, ready to be looked into: its text; or if it is Parquet, or a zip as a workbook is, the file itself."""
    source = without_gzip(source)
    refuse_other_formats(source)
    return source if source.is_zip or source.is_parquet else decode(source, encoding)


def refuse_other_formats(source: Source) -> None:
    """Say what such a file is, before it is taken for text in some code page."""
    for start, words in _OTHER_FORMATS.items():
        if re.match(start, source.data):
            raise InputError(Fault(f"this is {words}.", source.name))


def decode(source: Source, encoding: str | None = None) -> TextFile:
    """`encoding` serves only files that are not Unicode, so that one choice suits a mixed folder."""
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
        if b"\0" in data.rstrip(b"\x1a\0"):
            raise InputError(Fault(_NOT_TEXT, source.name)) from None
        if not encoding and _is_mostly_utf8(data):
            message = Message(
                "the file is UTF-8, but a byte here is not. Retype this row, or {how}.", how=_GIVE_ENCODING
            )
            raise InputError(Fault(message, source.name, data.count(b"\n", 0, error.start) + 1)) from None
        if not encoding:
            encoding = _guess_code_page(data)
            note = Message(
                "{file} is not Unicode and was read as {encoding}. If names look wrong, {how}.",
                file=source.name,
                encoding=encoding,
                how=_GIVE_ENCODING,
            )
        try:
            text = data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            raise InputError(Fault(f"it cannot be read as {encoding}; save it as UTF-8.", source.name)) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(Fault(_NOT_TEXT, source.name))
    return TextFile(source.name, text, note)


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


def decoding_notes(file: TextFile | Source) -> list[str]:
    return [file.note] if isinstance(file, TextFile) and file.note else []
