import csv
import re

import pytest

from nngames.report.drawing import Plot, panels
from nngames.report.output import Page, write_page
from nngames.report.table import Row, Table, to_csv

NUMBERS = {"about": {}}


def page(height=4.0):
    figure, (left, right) = panels(2, 10)
    left.plot([1, 2], [3, height], label="@line")
    left.axvline(1.5, label="threshold")
    right.imshow([[5, 6], [7, 8]], origin="lower", extent=(0, 4, 0, 2))
    right.set_title("Map")
    blocks = [Plot("plot", "", "", figure), Table("table", "", "", ["a"], [Row("b", ["1"])])]
    return Page("Title", [], [], blocks, sheets={"sheet.csv": f"{height}\n"})


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first") / "report"
    write_page(page(), NUMBERS, folder)
    return folder


def test_a_pdf_is_a_column_wide_with_truetype_fonts(written):
    pdf = (written / "figures" / "plot.pdf").read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(3.3 * 72)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_a_figures_numbers_are_those_that_it_draws(written):
    assert list(csv.reader((written / "figures" / "plot.csv").read_text().splitlines()))[1:] == [
        ["1", "'@line", "1", "3", ""],
        ["1", "'@line", "2", "4", ""],
        *[["1", "threshold", "1.5", "", ""]] * 2,
        ["2. Map", "series 1", "1", "0.5", "5"],
        ["2. Map", "series 1", "3", "0.5", "6"],
        ["2. Map", "series 1", "1", "1.5", "7"],
        ["2. Map", "series 1", "3", "1.5", "8"],
    ]


def test_labels_differ_between_reports_and_only_our_sheets_are_replaced(written, tmp_path):
    def label(folder):
        return re.search(r"\\label\{(.*)\}", (folder / "tables" / "table.tex").read_text())[1]

    folder, sheets = tmp_path / "report", ["figures/plot.csv", "sheet.csv"]
    write_page(page(), NUMBERS, folder)
    first = label(folder)
    write_page(page(4.25), NUMBERS, folder)
    assert label(folder) == first != label(written)
    for name in sheets:
        assert "4.25" in (folder / name).read_text()
        (folder / name).write_text("edited")
    write_page(page(), NUMBERS, folder)
    assert [(folder / name).read_text() for name in sheets] == ["edited"] * 2


def test_text_is_no_formula_and_numbers_stay_numbers():
    assert to_csv([["=a", " +b", "c;-d", -1.5, -2, None]]) == "'=a,' +b,c;'-d,-1.5,-2,\n"
