"""Whose actions and payoffs a file holds, when headings, captions and markup surround them."""

import io
import itertools
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import nngames
from nngames import Game, InputError

FILES = Path(__file__).parents[2] / "data" / "course_files"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
REFUSED = {
    "fraction_then_digit.tex": r"Line 1: .*frac.* is not made of numbers",
    "repeating_decimal.tex": r"Line 1: .*overline.* is not made of numbers",
    "md_prose_1.md": r"Line 3: .*dust everywhere.* is not made of numbers",
    "uncomputed_formulas.xlsx": "Line 2: A formula has no stored value",
}
LABELS = {  # Read from the files for which expected.json gives none.
    "backslash_lost_row_1.md": [["Plough (θ)", "Graze (μ)", "Fallow (ν)"], ["Rain", "Sun"]],  # noqa: RUF001
    "backslash_refused_1.tex": [["\N{SCRIPT SMALL L}", "m", "h"], ["Rain", "Sun"]],
    "backslash_refused_3.tex": [["\U0001d4ab", "\U0001d4a2", "\u2131"], ["Rain", "Sun"]],
    "chooser_5.md": [["Oak", "Elm"], ["1", "2"], ["1", "2"]],
}
ACTIONS = (("Oak", "Elm"), ("Red", "Tan"), ("Dry", "Wet"))
THREE = np.random.default_rng(0).permutation(24).reshape(3, 2, 2, 2)
TWO = [[[4, 0], [3, 2]], [[5, 1], [-1, 6]]]


@pytest.mark.parametrize("name", EXPECTED)
def test_each_course_file_comes_out_as_expected(name):
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            nngames.read_game(FILES / name)
        return
    game, expected = nngames.read_game(FILES / name), EXPECTED[name]
    assert game.payoffs.tolist() == Game.from_payoffs(expected["payoffs"]).payoffs.tolist()
    assert list(map(list, game.actions)) == (expected.get("actions") or LABELS[name])


def lines(chooser, action, corner=""):
    """The table in which one of three players has chosen, as rows of texts."""
    rows, columns = (ACTIONS[i] for i in range(3) if i != chooser)
    cells = np.moveaxis(THREE.take(action, chooser + 1), 0, -1)
    body = [
        [label, *(",".join(map(str, c)) for c in row)]
        for label, row in zip(rows, cells, strict=True)
    ]
    return [[corner, *columns], *body]


def text(rows):
    return "\n".join("".join(cell.ljust(24) for cell in row) for row in rows)


def csv(rows):
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


def markdown(rows):
    first, *rest = ("| " + " | ".join(row) + " |" for row in rows)
    return "\n".join([first, "|" + "---|" * len(rows[0]), *rest])


def tabular(rows, begin=r"{tabular}{ccc}", end="{tabular}"):
    body = "\\\\\n".join(" & ".join(row) for row in rows)
    return f"\\begin{begin}\n{body}\n\\end{end}"


def check(game):
    assert (game.actions, game.payoffs.tolist()) == (ACTIONS, THREE.tolist())


CONTAINERS = {"a.txt": text, "a.csv": csv, "a.md": markdown, "a.tex": tabular}
each_container = pytest.mark.parametrize("name", CONTAINERS)
HEADINGS = [
    "Player {}: {}",
    "Player {} plays {}",
    "P{} = {}",
    "If firm {} chooses {}, the payoffs are:",
    "Table 1{}: Player {}'s action is {}",
    "{1} (Player {0})",
    "Payoffs (player {} picks {})",
]


@each_container
@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("below", [False, True])
def test_a_heading_names_the_chooser_from_above_or_below(read, name, heading, below):
    for chooser in range(3):
        parts = ["Three growers"]
        for i, action in enumerate(ACTIONS[chooser]):
            said = heading.format(*[i][: heading.count("{}") - 2], chooser + 1, action)
            pair = [f'"{said}"' if name == "a.csv" else said, CONTAINERS[name](lines(chooser, i))]
            parts.append("\n".join(pair[::-1] if below else pair))
        check(read("\n\n".join(parts), name))


@each_container
@pytest.mark.parametrize("corner", ["{}", "P3 = {}", "Player 3: {}"])
def test_the_corner_may_hold_the_action(read, name, corner):
    tables = (lines(2, i, corner.format(action)) for i, action in enumerate(ACTIONS[2]))
    check(read("\n\n".join(map(CONTAINERS[name], tables)), name))


@each_container
@pytest.mark.parametrize("between", [[], [""], ["label"], ["", "label"]], ids=str)
@pytest.mark.parametrize("heading", ["{}", "Player 3: {}"])
def test_tables_side_by_side(read, name, between, heading):
    left, right = lines(2, 0), lines(2, 1)
    rows = [a + [own and a[0] for own in between] + b[1:] for a, b in zip(left, right, strict=True)]
    top = ["", heading.format("Dry"), "", *[""] * len(between), heading.format("Wet"), ""]
    check(read(CONTAINERS[name]([top, *rows]), name))


DRY, WET = (tabular(lines(2, i)) for i in range(2))
MD_DRY, MD_WET = (markdown(lines(2, i)) for i in range(2))


def sgame(chooser, action, arguments):
    return tabular(lines(chooser, action), "{game}{2}{2}" + arguments, "{game}")


@pytest.mark.parametrize(
    "content",
    [
        rf"\section{{Problem 1}} {DRY}\caption{{Dry}} {WET}\caption{{Wet}}",
        rf"\begin{{figure}}\subfloat[Dry]{{{DRY}}}\hfill\subfloat[Wet]{{{WET}}}\caption{{A game}}\end{{figure}}",
        rf"\begin{{minipage}}{{.4\textwidth}}{DRY}\\ (a) Dry\end{{minipage}}\kern 1cm"
        rf"\begin{{minipage}}{{.4\textwidth}}{WET}\\ (b) Wet\end{{minipage}}",
        rf"\begin{{tabular}}{{cc}}{DRY} & {WET}\\ Player 3: Dry & Player 3: Wet\end{{tabular}}",
        f"Player 3 chooses the matrix.\n{DRY}\n$s_3 = Dry$\n{WET}\n$s_3 = Wet$",
        "\n".join(
            tabular([*lines(2, i), [rf"\multicolumn{{3}}{{c}}{{{a}}}"]])
            for i, a in enumerate(ACTIONS[2])
        ),
        sgame(1, 0, "[1][3][2 plays Red]") + r"\hspace{1cm}" + sgame(1, 1, "[1][3][2 plays Tan]"),
        sgame(2, 0, "[Dry]") + "\n\\vspace{5mm}\n" + sgame(2, 1, "[Wet]"),
        f"# Growers\n\n### Dry\n{MD_DRY}\n\n### Wet\n{MD_WET}\n\nFind all equilibria.",
        f"Player 3: Dry\n{MD_DRY}\n\nPlayer 3: Wet\n{MD_WET}\n\nSuppose that player 3 plays Dry.",
        f"# Growers\n\n{MD_DRY}\n*Dry*\n\n{MD_WET}\n*Wet*",
        f"{MD_DRY}\n\nTable: Player 3 plays Dry {{#tbl-dry}}\n\n{MD_WET}\n\nTable: Player 3 plays Wet",
        markdown(
            [
                ["Player 3", "Dry", "Dry", "Wet", "Wet"],
                *(a + b[1:] for a, b in zip(lines(2, 0), lines(2, 1), strict=True)),
            ]
        ),
        "Payoffs are (Ann, Bob, Cat).\n\n"
        + "\n\n".join(
            f"Ann: {a}\n\n" + markdown(lines(0, i, "Bob / Cat")) for i, a in enumerate(ACTIONS[0])
        ),
    ],
    ids=lambda _: "",
)
def test_three_players_as_course_notes_set_them(read, content):
    check(read(content))


def test_a_heading_holds_for_the_tables_that_follow_it(read):
    payoffs = np.arange(64).reshape(4, 2, 2, 2, 2)
    parts = []
    for j, i in itertools.product(range(2), repeat=2):
        cells = np.moveaxis(payoffs[..., i, j], 0, -1)
        rows = [
            ["", "L", "R"],
            *(["UD"[k], *(str(tuple(c)) for c in cells[k].tolist())] for k in range(2)),
        ]
        parts += [f"## Player 4 plays {'XY'[j]}"] * (i == 0) + [
            f"Player 3: {'AB'[i]}",
            markdown(rows),
        ]
    game = read("\n\n".join(parts))
    assert game.payoffs.tolist() == payoffs.tolist() and game.actions[2:] == (
        ("A", "B"),
        ("X", "Y"),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rf"{DRY}\hspace{{1cm}}{WET}", "not every table has a heading"),
        (f"Consider these tables.\n{DRY}\nand\n{WET}", "not every table has a heading"),
        (f"Player 3: Dry\n{DRY}\n{WET}", "not every table has a heading"),
        (f"Growers\n\n{MD_DRY}\n\nDry\n\n{MD_WET}\n\nWet", "tables below them or to those above"),
        (
            sgame(2, 0, "[P1][P2][P1: Dry]") + sgame(2, 1, "[P1][P2][P1: Wet]"),
            "name a player twice",
        ),
        (
            "\n\n".join(f"Player 1: {i}\n" + markdown(lines(0, i, "Player 2")) for i in range(2)),
            "rows or the columns",
        ),
        ("Player 2 \\ Player 1  L  R\nU  4,5  0,1\nD  3,-1  2,6", "could be either player's"),
        ("Ann,Bob,Bob's payoff,other payoff\nU,L,1,2\nD,L,3,4", "Cannot tell whose payoffs"),
        ("row,col,u1,u2,kind\nU,L,1,2,x\nD,L,3,4,y", "2 headings name payoffs, and 3 do not"),
        ("| | L | R |\n|-|-|-|\n| U | 2*3*4, 5 | 0,1 |\n| D | 3,1 | 2,6 |", "Line 3"),
        ("| | L | R |\n|-|-|-|\n| U | 2<sup>3</sup>, 5 | 0,1 |\n| D | 3,1 | 2,6 |", "Line 3"),
        ("| | L | R |\n|-|-|-|\n| U | 4,5 | 0,1 |\nD 3,1 2,6", "Line 4"),
        (f"P3: Dry\n{DRY}\nP3: Wet\n{WET.replace('tabular', 'mine')}", "stand in no table"),
        ("Price;L;R\n10;4;0\n20;3;2\n30;5;1", "payoffs or the rows' labels"),
        ("Price;L;R\nU;4;\nM;3;2\nD;5;1", "Line 2"),
        (r"\begin{array}{cc}\foo{4},\foo{5}&0,1\\ \foo{3},\foo{1}&2,6\end{array}", "Line 1"),
        (r"\begin{array}{cc}0.\dot{3},5&0,1\\3,1&2,6\end{array}", "Line 1"),
        ("\\begin{array}{cc}4,5&0,1\\\\\n{3,1&2,6\\end{array}", "Line 2: This is not valid LaTeX"),
        (
            r"\def\a#1{\a{#1#1#1#1#1#1#1#1#1#1#1#1#1#1#1#1#1#1}}\begin{array}{c}\a{1,2}\end{array}",
            "expands",
        ),
    ],
    ids=lambda _: "",
)
def test_what_could_be_another_game_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "col,row,u1,u2\nL,U,4,5\nR,U,0,1\nL,D,3,-1\nR,D,2,6",
        "Ann,Bob,u_B,u_A\nU,L,5,4\nU,R,1,0\nD,L,-1,3\nD,R,6,2",
        "s1,s2,Payoff of player 2,Payoff of player 1\nU,L,5,4\nU,R,1,0\nD,L,-1,3\nD,R,6,2",
        "a0,a1,u0,u1\nU,L,4,5\nU,R,0,1\nD,L,3,-1\nD,R,2,6",
        ",row,col,,u1,u2\n0,U,L,,4,5\n1,U,R,,0,1\n2,D,L,,3,-1\n3,D,R,,2,6",
        "a1,u1,a2,u2\nU,4,L,5\nU,0,R,1\nD,3,L,-1\nD,2,R,6",
        "Payoffs: (Column, Row)\n\n| | L | R |\n|-|-|-|\n| U | 5,4 | 1,0 |\n| D | -1,3 | 6,2 |",
        "Bob's payoffs\nAnn \\ Bob  L  R\nU  5  1\nD  -1  6\n\nAnn's payoffs\nAnn \\ Bob  L  R\nU  4  0\nD  3  2",
        "Ann \\ Bob  U  D\nU  4  0\nD  3  2\n\nBob \\ Ann  U  D\nU  5  -1\nD  1  6",
        r"\begin{bmatrix}5&1\\-1&6\end{bmatrix}\caption{Table 1: Player 2}"
        r"\begin{bmatrix}4&0\\3&2\end{bmatrix}\caption{Table 2: Player 1}",
        "      L     R\na\\b   4,5   0,1\nc\\d   3,-1  2,6",
        "      L     R\n$\\theta$   4,5   0,1\nD   3,-1  2,6\nTable 4. Payoffs in 1999",
        "| Player 1 | 1 | 2 |\n|-|-|-|\n| 5 | ==4==, 5 | <font color=red>0</font>, 1 |\n| 7 | 3,&nbsp;-1 | 2<sup>*</sup>, 6 |",
        "| 1/2 | L | R |\n|-|-|-|\n| U | 4,5 | 0,1 |\n| D | 3,-1 | 2,6 |\n: Payoffs in round 2",
        r"\begin{NiceTabular}{cc}\CodeBefore\rowcolor{red}{1}\Body \alert<2->{4},5 & \Block[draw]{}{0,1}\\"
        r"3,-1 & \frac42,6 \CodeAfter\line{1-1}{2-2}\end{NiceTabular}",
        r"\newcommand{\pay}[2]{$(#1, #2)$}\begin{tabular}{cc}\pay{4}{5}&\pay{0}{1}\\\pay{3}{-1}&\pay{2}{6}\end{tabular}",
        r"\begin{tabular}{ccc}&\begin{tabular}[c]{@{}c@{}}Go\\left\end{tabular}&R\\U&4,5&0,1\\D&3,-1&2,6\end{tabular}",
    ],
    ids=lambda _: "",
)
def test_a_name_beats_a_position_and_markup_is_dropped(read, content):
    assert read(content).payoffs.tolist() == TWO


@pytest.mark.parametrize(
    ("cell", "first"),
    [
        (r"(1{,}5; 2)", 1.5),
        (r"12\,000, 2", 12000),
        (r"-2\tfrac{1}{4},\,2", -2.25),
        (r"3^\ast,2", 3),
    ],
)
def test_numbers_as_latex_sets_them(read, cell, first):
    game = read(tabular([["", "L", "R"], ["U", f"${cell}$", "0, 1"]]))
    assert game.payoffs[:, 0, 0].tolist() == [first, 2]


def test_pandocs_other_tables(read):
    simple = "        L       R\n---  ------  ------\nU    **4**,5  0,1\nD    3,-1    [2]{.mark},6"
    assert read(simple, "a.md").payoffs.tolist() == TWO


@pytest.mark.parametrize("corner", ["Player 1", "Ann, Bob", "P1\\P2"])
@pytest.mark.parametrize("columns", ["L;R", "7;3"])
def test_a_named_corner_makes_numbers_labels_in_one_matrix(read, corner, columns):
    game = read(f"{corner};{columns}\n5;4;0\n2;3;2")
    assert game.payoffs[0].tolist() == TWO[0] and game.actions[0] == ("5", "2")


def test_one_matrix_may_be_the_column_players(read, caplog):
    assert read("Column's payoffs\n1 2\n3 4").payoffs[1].tolist() == [[1, 2], [3, 4]]
    assert "column player's payoffs" in caplog.text


def test_an_order_of_payoffs_that_the_file_leaves_open_is_noted(read, caplog):
    check(read(f"Player 3: Dry\n{DRY}\nPlayer 3: Wet\n{WET}"))
    assert not caplog.text
    check(read(f"Kit: Dry\n{DRY}\nKit: Wet\n{WET}"))
    assert "the rows' player, the columns' player, Kit" in caplog.text


def test_hidden_parts_of_a_workbook_are_noted(read, caplog):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["4,5", "0,1"], ["3,-1", "2,6"]):
        book.active.append(row)
    book.active.row_dimensions[2].hidden = book.active.column_dimensions["B"].hidden = True
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(content)
    assert read(content.getvalue()).payoffs.tolist() == TWO
    assert all(note in caplog.text for note in ("rows are hid", "columns are hid", "hidden sheets"))


def test_too_many_players_are_refused_as_such(read):
    profiles = itertools.product("ab", repeat=11)
    with pytest.raises(InputError, match="from 2 to 10 players, not 11"):
        read("\n".join(",".join([*profile, *"1" * 11]) for profile in profiles), "a.csv")


@pytest.mark.parametrize("suffix", [".csv", ".tex", ".nfg"])
@pytest.mark.parametrize("players", [("P2", "P1"), ("Firm 3", "Firm 1", "Firm 2")], ids=str)
def test_players_out_of_order_read_back_as_they_were(tmp_path, suffix, players):
    n = len(players)
    game = Game.from_payoffs(
        np.arange(n * 2**n).reshape(n, *[2] * n) * Fraction(1), ACTIONS[:n], players
    )
    nngames.write_game(game, tmp_path / f"a{suffix}")
    (tmp_path / "printed.txt").write_text(str(game), encoding="utf-8")
    for back in map(nngames.read_game, tmp_path.iterdir()):
        assert (back.payoffs.tolist(), back.players) == (game.payoffs.tolist(), players)
