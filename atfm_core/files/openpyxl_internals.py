"""Workbooks that are made in memory. openpyxl puts each sheet in a temporary file, and has no public way not to."""

import io
import zipfile
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


def keep_in_memory(sheet: Any) -> None:
    """Call it after the widths and panes of a write-only sheet are set, and before its first row."""
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.write_top()


class _Writer(ExcelWriter):
    def write_worksheet(self, sheet: Any) -> None:
        sheet.close()
        sheet._drawing, sheet._rels = SpreadsheetDrawing(), sheet._writer._rels
        self._archive.writestr(sheet.path[1:], sheet._writer.read())
        self.manifest.append(sheet)


def saved(workbook: Any) -> bytes:
    stream = io.BytesIO()
    _Writer(workbook, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED)).save()
    return stream.getvalue()
