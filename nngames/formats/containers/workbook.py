"""Excel's .xlsx workbooks."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from nngames.errors import InputError
from nngames.formats.containers.text import without_margin
from nngames.formats.grid import Grid, Row, row_of

_MOST_UNPACKED_BYTES = 8 * 2**20
_MOST_CELLS = 2 * 10**6  # Empty ones included.


def workbook_grid(content: bytes) -> Grid:
    """The visible sheets, one below the other, each with its name as a remark."""
    import openpyxl  # Slow to import, and only workbooks need it.

    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(content)))
        with warnings.catch_warnings(action="ignore"):  # Of styles that openpyxl does not know.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return without_margin(Grid.of(_rows(values, formulas), from_spreadsheet=True))
    except InputError:
        raise
    except Exception as error:  # A damaged archive or sheet raises many types.
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(f"The workbook is damaged ({cause}). Save it again, or as CSV.") from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This archive is no .xlsx workbook. Save the game as .xlsx or as CSV.")
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to over {_MOST_UNPACKED_BYTES >> 20} MB. Save the game alone."
        )


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    seen = 0
    for sheet, source in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        yield Row(0)
        yield Row(0, remark=sheet.title)
        sheet.reset_dimensions()  # The size that a sheet declares may be wrong.
        source.reset_dimensions()
        for line, (shown, typed) in enumerate(zip(sheet.values, source.values, strict=True), 1):
            if (seen := seen + len(shown) + 10) > _MOST_CELLS:
                raise InputError(f"Line {line}: The sheet is too large. Save the game alone.")
            if any(a is None and b is not None for a, b in zip(shown, typed, strict=True)):
                raise InputError(
                    f"Line {line}: A formula has no stored value. Open the workbook and save it."
                )
            yield row_of(line, map(_text, shown))


def _text(value: Any) -> str:
    if isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, float):
        return f"{value:.15g}"  # The digits that Excel keeps.
    return "" if value is None else str(value)
