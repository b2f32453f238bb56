"""Games as people really write them."""

import datetime
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

import nngames
from nngames import InputError

FILES = Path(__file__).parents[2] / "data" / "game_files"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
GAME = [[[4, 0], [3, 2]], [[5, 1], [-1, 6]]]
LABELS = (("Up", "Down"), ("Left", "Right"))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_file_comes_out_as_expected(name):
    expected = EXPECTED[name]
    try:
        game = nngames.read_game(FILES / name)
    except InputError as error:
        assert "refuse" in expected["must"] and "Line " in str(error)
    else:
        assert game.payoffs.astype(str).tolist() == [expected["A"], expected["B"]]
        assert list(map(list, game.actions)) == [expected["row_actions"], expected["col_actions"]]


UNLABELLED = [
    "# Row\n4 0\n3 2\n# Column\n5 1\n-1 6",
    "Player 2\n5 1\n-1 6\nPlayer 1\n4 0\n3 2",
    "A =\n4 0\n3 2\n\nB =\n5 1\n-1 6",
    'Price,10,15\n10,"4,5","0,1"\n15,"3,-1","2,6"',
    "       (2,0)  (0,2)\n(3,0)  4  0\n(0,3)  3  2\n\n       (2,0)  (0,2)\n(3,0)  5  1\n(0,3)  -1  6",
    "A:\n4 0\n3 2\n\nB:\n5 1\n-1 6",
    "Payoffs of player 1\n4, 0\n3, 2\n\nPayoffs of player 2\n5, 1\n-1, 6",
    "2 2\n4 0\n3 2\n\n5 1\n-1 6",
    "4,0,,5,1\n3,2,,-1,6",
    "import numpy as np\nB = np.array([[5, 1],\n  [-1, 6]])  # Column\nA = np.array([[4., 0], [3, 4/2]])",
    "A = [[4, 0], [3, 2]]\nC = [[5, 1], [-1, 6]]\ngame = nash.Game(A, C)\nprint(game)",
    "A = [4 0; 3 2];\nB = [5 1; -1 6];",
    "[[4 0]\n [3 2]]\n\n[[ 5  1]\n [-1  6]]",
    "([[4, 0], [3, 2]], [[5, 1], [-1, 6]])",
    "payoffs = [\n    [(4, 5), (0, 1)],\n    [(3, -1), (2, 6)],\n]",
    "{'A': [[4, 0], [3, 2]], 'B': [[5, 1], [-1, 6]]}",
    '{"title": "t", "name": "n", "rows": 2, "A": [[4, 0], [3, 2]], "B": [[5, 1], [-1, 6]], "known": [[1]]}',
    '{"a": [[4, 0], [3, 2]], "b": [[5, 1], [-1, 6]]}',
    r"\[A=\begin{pmatrix}4&0\\3&\frac42\end{pmatrix},\quad B=\begin{pmatrix}5&1\\-1&6\end{pmatrix}\]",
    "[4,5] [0,1]\n[3,-1] [2,6]",
    "4;5 0;1\n3;-1 2;6\n\nFigure 1: a game of mine",
]
LABELLED = [
    "Up Left 4 5\nUp Right 0 1\nDown Left 3 -1\nDown Right 2 6",
    "(Up, Left): (4, 5)\n(Up, Right): (0, 1)\n(Down, Left): (3, -1)\n(Down, Right): (2, 6)",
    "{('Up', 'Left'): (4, 5), ('Up', 'Right'): (0, 1), ('Down', 'Left'): (3, -1), ('Down', 'Right'): (2, 6)}",
    "Ann;Bob;Payoff 1;Payoff 2\nUp;Left;4,0;5\nDown;Left;3;-1\nUp;Right;0;1\nDown;Right;2;6",
    ",Left,Left,Right,Right\n,u1,u2,u1,u2\nUp,4,5,0,1\nDown,3,-1,2,6",
    ",Left,,Right,\n,Row,Col,Row,Col\nUp,4,5,0,1\nDown,3,-1,2,6",
    "      Left   Right\nUp    4 5    0 1\nDown  3 -1   2 6",
    "A,Left,Right\nUp,4,0\nDown,3,2\n,,\nB,Right,Left\nUp,1,5\nDown,6,-1",
    "Row player\n     Left Right\nUp   4 0\nDown 3 2\n\nColumn player\n      Up Down\nLeft  5 -1\nRight 1 6",
    "+------+------+-------+\n|      | Left | Right |\n+------+------+-------+\n| Up   | 4,5  | 0,1   |\n"
    "+------+------+-------+\n| Down | 3,-1 | 2,6   |\n+------+------+-------+",
    "       Left | Right\nUp     4,5  | 0,1\nDown   3,-1 | 2,6",
    "\tLeft\tRight\nUp\t\t4,5\t\t0,1\nDown\t3,-1\t2,6",
    "Left Right\nUp 4,5 0,1\nDown 3,-1 2,6",
    "# Homework 3\n\nSolve, for 10 points:\n\n| | Left | Right |\n|-|-|-|\n| *Up* | (**4**, <u>5</u>) | `0, 1` |\n"
    "| Down | \\(3, -1\\) | $(\\underline{2}, \\frac{12}{2})$ |\n\nIt is due on 3,4 May.",
]
NAMED = [
    "Ann \\ Bob  Left  Right\nUp  4,5  0,1\nDown  3,-1  2,6",
    'Ann/Bob,Left,Right\nUp,"4,5","0,1"\nDown,"3,-1","2,6"',
    ',,Bob,\n,,Left,Right\nAnn,Up,"4,5","0,1"\n,Down,"3,-1","2,6"',
    "               Bob\n           Left  Right\n     Up    4,5   0,1\nAnn\n     Down  3,-1  2,6",
    "               Bob\n           Left  Right\n     Up    4,5   0,1\nAnn  Down  3,-1  2,6",
    "| | | Bob | |\n|-|-|-|-|\n| | | Left | Right |\n| Ann | Up | 4,5 | 0,1 |\n| | Down | 3,-1 | 2,6 |",
    r"""\begin{table}\begin{tabular}{cc|c|c|} % Two columns: 1 & 2
      & \multicolumn{1}{c}{} & \multicolumn{2}{c}{Bob}\\
      & \multicolumn{1}{c}{} & \multicolumn{1}{c}{$Left$} & \multicolumn{1}{c}{Right} \\\cline{3-4}
      \multirow{2}*{Ann} & Up & $(4^*,\mathbf{5})$ & $\left(0,\,1\right)$ \\[2pt] \cmidrule(lr){3-4}
      & \textbf{Down} & 3, --1 & $2,6$ \\\cline{3-4}\end{tabular}\end{table}""",
    "\\begin{game}{2}{2}[Ann][Bob]\n\\> Left \\> Right\\\\\nUp \\>$4,5$ \\>$0,1$\\\\\nDown \\>$3,-1$ \\>$2,6$\n\\end{game}",
]


@pytest.mark.parametrize("content", UNLABELLED + LABELLED + NAMED, ids=lambda text: text[:30])
def test_a_form_gives_the_game_with_its_labels_and_names(read, content):
    game = read(content)
    assert game.payoffs.tolist() == GAME
    assert content in UNLABELLED or game.actions == LABELS
    assert content not in NAMED or game.players == ("Ann", "Bob")


@pytest.mark.parametrize(
    ("content", "name", "shape", "note"),
    [
        ("2,-3\n-1,4", "a.csv", (2, 2), "read it as zero-sum"),
        ("2,-3\n-1,4", "a.txt", (2, 1), "For a zero-sum matrix, put spaces"),
        ("A = [[2, -3], [-1, 4]]", "a.py", (2, 2), "read it as zero-sum"),
        (",L,R\nU,1.5,2\nD,0,3.3", "a.csv", (2, 2), "3,3 into 3.3"),
        ("   10  20\n10  1,1  2,2\n20  3,3  4,4", "a.txt", (2, 2), "Read 10, 20 as the row labels"),
        ("é 1,1 2,2".encode("cp1252"), "a.txt", (1, 2), "Windows-1252"),
    ],
)
def test_what_was_assumed_is_said(read, caplog, content, name, shape, note):
    assert read(content, name).shape == shape and note in caplog.text


def workbook(*rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def swollen_workbook():
    content = io.BytesIO(workbook([1, 2]))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(9 << 20))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook(["4,5", 3.3], ["0,1", "2,6"]), "Line 1: '3.3' is one number.*spreadsheet"),
        (workbook([1, datetime.date(2024, 1, 2)], [3, 4]), "Line 1: '2024-01-02' is a date"),
        (workbook([1, 2, "=A1"], [3, 4, "=A2"]), "formula has no stored value"),
        (swollen_workbook(), "unpacks to over 8 MB"),
        (workbook([1, 2])[:300], "damaged"),
        (b"%PDF-1.4\n1 2\n3 4", "a PDF"),
        ("<table><tr><td>1,1</td></tr></table>", "HTML"),
        ("\\begin{array}{c}" + "{" * 10**5 + "\\end{array}", "nest over 20 deep"),
        (r"\begin{array}{cc}1.5\frac{1}{2},5&0,1\\3,1&2,6\end{array}", "Line 1"),
        (r"\begin{array}{cc}1{,}500&2{,}5\\3{,}1&2{,}6\end{array}", "Line 1"),
        (
            "\\begin{array}{c}" + ("{&" * 300 + "}" * 300 + "\\\\") * 300 + "\\end{array}",
            "too large",
        ),
        ("[[[3, 3], [0, 5]], [[5, 0], [1, 1]]]", "Cannot tell"),
        ('{"A": [[1, 2]], "second": [3, 4]}', "Cannot tell"),
        ("A = [[1, 2]]\nB = __import__('os').getcwd()", "Line 2: Cannot read"),
        ("3 3 0 5\n5 0 1 1", "zero-sum matrix, or two payoffs to a cell"),
        (";L;R\nU;1,5;2,5\nD;3,5;0,5", "decimal commas"),
        ("Up Left 4 5\nUp Right 0 1\nDown Left 3 -1", "Down, Right is missing"),
        ("1 1 4 5\n1 2 0 1\n2 1 3 -1\n2 2 2 6", "or one profile to a line"),
        ("  L  R\nU  1,500 2,2  0,1\nD  3,1  2,6", "Line"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_damaged_or_ambiguous_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
