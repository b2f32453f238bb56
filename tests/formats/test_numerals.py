"""Games and choices as spreadsheets save them, with each kind of thousands separator."""

import csv
import io
import itertools

import numpy as np
import openpyxl
import pytest

import nngames
from nngames import InputError
from nngames.formats.choices import PLAIN, read_choices

STYLES = {  # The separator of thousands, the decimal mark, and what parts a CSV's cells.
    "english": (",", ".", ","),
    "german": (".", ",", ";"),
    "french": ("\u202f", ",", ";"),
    "swedish": ("\u00a0", ",", "\t"),
    "swiss": ("’", ".", ";"),
}
AMOUNTS = {
    "cents": [[[1200.5, 900], [-3400.25, 12]], [[2100.75, 1800.5], [0, 1250000.5]]],
    "whole": [[[1200, 900], [-3400, 12]], [[2100, 1800], [0, 3125]]],
    "large": [[[1200.5, 2900.5], [3400.25, 1012.5]], [[2100.75, 1800.5], [4500.5, 3125.5]]],
}
CELLS = list(itertools.product((0, 1), (0, 1)))


def one_matrix(a, _):
    return [["", "L", "R"], ["U", *a[0]], ["D", *a[1]]]


def two_matrices(a, b):
    return [["A"], *one_matrix(a, a), [], ["B"], *one_matrix(b, b)]


def two_columns(a, b):
    body = ([label, a[i][0], b[i][0], a[i][1], b[i][1]] for i, label in enumerate("UD"))
    return [["", "L", "", "R", ""], *body]


def pairs(a, b):
    return one_matrix([[f"({a[i][j]}; {b[i][j]})" for j in (0, 1)] for i in (0, 1)], None)


def profiles(a, b):
    return [
        ["Row", "Column", "u1", "u2"],
        *(["UD"[i], "LR"[j], a[i][j], b[i][j]] for i, j in CELLS),
    ]


def choices(a, b):
    return [PLAIN, *(["g", i, j, a[i][j], b[i][j], 5, 7] for i, j in CELLS)]


def saved(arrangement, amounts, style, currency):
    thousands, mark, separator = STYLES[style]

    def shown(value):
        text = f"{value:,.2f}".removesuffix(".00").translate({44: thousands, 46: mark})
        return text if not currency else f"${text}" if mark == "." else f"{text} €"

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(arrangement(*np.vectorize(shown)(amounts)))
    return text.getvalue()


@pytest.fixture
def read_payoffs(read, tmp_path):
    def read_payoffs(content, arrangement, name="game.csv"):
        if arrangement is not choices:
            return np.asarray(read(content, name))
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_choices(tmp_path / name)[0].game

    return read_payoffs


@pytest.mark.parametrize(
    "arrangement", [one_matrix, two_matrices, two_columns, pairs, profiles, choices]
)
@pytest.mark.parametrize("style", STYLES)
def test_amounts_are_read_right_or_refused_where_they_are_ambiguous(
    read_payoffs, arrangement, style
):
    for (kind, amounts), currency in itertools.product(AMOUNTS.items(), (False, True)):
        content = saved(arrangement, amounts, style, currency)
        is_bare = style in ("english", "german") and not currency
        could_be_pairs = kind == "large" and arrangement in (one_matrix, two_matrices)
        try:
            found = read_payoffs(content, arrangement)
        except InputError as error:
            assert is_bare and (kind == "whole" or could_be_pairs), (content, error)
            assert "thousands" in str(error)
        else:
            assert found[0].tolist() == amounts[0], content
            assert arrangement is one_matrix or found[1].tolist() == amounts[1], content


@pytest.mark.parametrize("arrangement", [profiles, choices])
@pytest.mark.parametrize(
    ("first", "others", "value"),
    [
        ("1.200 €", "900 €", 1200),
        ("1.200", "4,5", 1200),
        ("1,200", "4.5", 1200),
        ("1,200", "4,5", 1.2),
        ("1.200", "4.5", 1.2),
        ("1.125", "3", 1.125),
        ("4.000", "3", 4),
        ("1,5E+03", "3", 1500),
        ("$.75", "3", 0.75),
        ("1,20,000", "3", 120000),
        ("1.200", "900", None),
        ("1,200", "900", None),
    ],
)
def test_games_and_choices_follow_one_rule(read_payoffs, arrangement, first, others, value):
    rest = [[others] * 2] * 2
    rows = arrangement([[first, others], rest[0]], rest)
    content = "\n".join("\t".join(map(str, row)) for row in rows)
    if value is None:
        with pytest.raises(InputError, match=r"Line 2.*decimals or thousands. Write 1.2 or 1200"):
            read_payoffs(content, arrangement)
    else:
        assert read_payoffs(content, arrangement)[0, 0, 0] == value


@pytest.mark.parametrize("arrangement", [one_matrix, choices])
def test_a_workbooks_own_numbers_are_never_in_doubt(read_payoffs, arrangement):
    book, content, a = openpyxl.Workbook(), io.BytesIO(), [[1.125, 900], [0, 3]]
    for row in arrangement(a, a):
        book.active.append(row)
    book.save(content)
    assert read_payoffs(content.getvalue(), arrangement, "game.xlsx")[0].tolist() == a


def test_pairs_in_the_hundreds_stay_pairs(read, caplog):
    assert read("100,100 200,150\n150,200 300,300").payoffs[1].tolist() == [[100, 150], [200, 300]]
    assert "as pairs" in caplog.text


def test_a_game_of_choices_may_be_named_like_a_remark(tmp_path, caplog):
    lines = [f"{name},{i},{j},1,2,5,7" for name in ("#hunt", "# old", "%win") for i, j in CELLS]
    (tmp_path / "data").write_text("\n".join(["# Wave 2", ",".join(PLAIN), "#Notes, none", *lines]))
    assert [found.name for found in read_choices(tmp_path / "data")][::2] == ["#hunt", "%win"]
    assert "Line 8: Left out '# old'" in caplog.text


@pytest.mark.parametrize("suffix", [".csv", ".txt"])
def test_a_decimal_that_looks_like_thousands_is_written_so_that_it_reads_back(tmp_path, suffix):
    game = nngames.Game.from_matrices([[1.125, 900], [0, 3]])
    nngames.write_game(game, tmp_path / f"game{suffix}")
    assert nngames.read_game(tmp_path / f"game{suffix}").payoffs.tolist() == game.payoffs.tolist()
