"""Excel's .xlsx workbooks."""

import datetime
import fnmatch
import io
import string
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from nngames.formats.containers.text import without_margin
from nngames.formats.grid import Grid, Row, row_of
from nngames.formats.numerals import WORKBOOK
from nngames.messages.errors import InputError

_MOST_MEGABYTES = 8  # Unpacked.
_MOST_CELLS = 2 * 10**6  # Empty ones included.
_TRUE = ("1", "true")


def workbook_grid(content: bytes) -> tuple[Grid, tuple[str, ...]]:
    """The visible sheets, one below the other, each with its name as a remark, and some notes."""
    import openpyxl  # Slow to import, and only workbooks need it.

    try:
        _check_archive(archive := zipfile.ZipFile(io.BytesIO(content)))
        notes = tuple(dict.fromkeys(_unseen(archive)))
        with warnings.catch_warnings(action="ignore"):  # Of styles that openpyxl does not know.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return without_margin(Grid.of(_rows(book), WORKBOOK, True)), notes
    except InputError:
        raise
    except Exception as error:  # A damaged archive or sheet raises many types.
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(f"The workbook is damaged ({cause}). Save it again, or as CSV.") from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This archive is no .xlsx workbook. Save the game as .xlsx or as CSV.")
    if sum(member.file_size for member in archive.infolist()) > _MOST_MEGABYTES << 20:
        raise InputError(f"The workbook unpacks to over {_MOST_MEGABYTES} MB. Save the game alone.")


def _unseen(archive: zipfile.ZipFile) -> Iterator[str]:
    """Notes what is hidden, and raises for formulas that nobody has computed.

    openpyxl's reader shows neither. A program that writes formulas stores no value, or else 0 with
    the request that all be computed on loading.
    """
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    is_stale = any(element.get("fullCalcOnLoad") in _TRUE for element in book.iterfind("{*}calcPr"))
    if any(sheet.get("state", "visible") != "visible" for sheet in book.iterfind(".//{*}sheet")):
        yield "Left out the hidden sheets."
    for name in fnmatch.filter(archive.namelist(), "xl/worksheets/*.xml"):
        sheet = ElementTree.fromstring(archive.read(name))
        for tag, kind in (("row", "rows"), ("col", "columns")):
            if any(element.get("hidden") in _TRUE for element in sheet.iterfind(f".//{{*}}{tag}")):
                yield f"Some {kind} are hidden, and were read like the others."
        for cell in sheet.iterfind(".//{*}c[{*}f]"):
            value = cell.findtext("{*}v")
            if (not value and cell.get("t") != "str") or (value == "0" and is_stale):
                line = cell.get("r", "").lstrip(string.ascii_uppercase)
                raise InputError(f"Line {line}: A formula has no stored value. Open and save it.")


def _rows(book: Any) -> Iterator[Row]:
    seen = 0
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        yield Row(0)
        yield Row(0, remark=sheet.title, style="sheet")
        sheet.reset_dimensions()  # The size that a sheet declares may be wrong.
        for line, values in enumerate(sheet.values, 1):
            if (seen := seen + len(values) + 10) > _MOST_CELLS:
                raise InputError(f"Line {line}: The sheet is too large. Save the game alone.")
            yield row_of(line, map(_text, values))


def _text(value: Any) -> str:
    if isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, float):
        return f"{value:.15g}"  # The digits that Excel keeps.
    return "" if value is None else str(value)
