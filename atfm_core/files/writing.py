"""Tables as CSV, xlsx and zip bytes. A user's text stays text when a spreadsheet opens them."""

import io
import zipfile
from collections.abc import Mapping

import pandas as pd

from atfm_core.files.cells import to_text

# A spreadsheet runs a cell that starts with one of these. An apostrophe in front stops it.
_FORMULA = r"'*[=+\-@]"


def guard(texts: pd.Series) -> pd.Series:
    risky = texts.str.match(_FORMULA)
    return texts.mask(risky, "'" + texts) if risky.any() else texts


def unguard(texts: pd.Series) -> pd.Series:
    guarded = texts.str.match("'" + _FORMULA)
    return texts.mask(guarded, texts.str[1:]) if guarded.any() else texts


def csv_bytes(table: pd.DataFrame) -> bytes:
    texts = to_text(table)
    for name, dtype in zip(texts.columns, table.dtypes, strict=True):
        if not pd.api.types.is_numeric_dtype(dtype):
            texts[name] = guard(texts[name])
    headers = guard(pd.Series(texts.columns, dtype="str")).tolist()
    # With both characters as the line ending, the writer quotes text that holds either.
    has_return = any(texts[name].str.contains("\r", regex=False).any() for name in texts.columns)
    return texts.to_csv(index=False, header=headers, lineterminator="\r\n" if has_return else "\n").encode()


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    from atfm_core.files.openpyxl_internals import keep_in_memory, saved

    workbook = Workbook(write_only=True)

    def cell(sheet: object, value: object, bold: bool = False) -> object:
        if pd.isna(value) or value == "":
            return None
        if isinstance(value, str):
            # Only text that the reader would take for guarded needs a guard: the cell's type does the rest.
            text = ILLEGAL_CHARACTERS_RE.sub(" ", value)
            made = WriteOnlyCell(sheet, guard(pd.Series([text])).iloc[0] if text.startswith("'") else text)
            made.data_type = "s"
            if bold:
                made.font = Font(bold=True)
            return made
        if isinstance(value, pd.Timestamp):
            made = WriteOnlyCell(sheet, value.to_pydatetime())
            made.number_format = "yyyy-mm-dd hh:mm"
            return made
        if isinstance(value, float):
            made = WriteOnlyCell(sheet, repr(value))  # openpyxl would round to 16 digits
            made.data_type = "n"
            return made
        return value

    for name, table in tables.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, header in enumerate(table.columns, start=1):
            sheet.column_dimensions[get_column_letter(number)].width = max(18, len(header) + 3)
        keep_in_memory(sheet)
        sheet.append([cell(sheet, header, bold=True) for header in table.columns])
        for row in table.astype(object).itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    return saved(workbook)


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()
