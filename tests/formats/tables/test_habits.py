"""Other spellings of cells, margins around a table, and drawings of trees."""

import json
from pathlib import Path

import pytest

import nngames
from nngames import InputError

FILES = Path(__file__).parents[2] / "data" / "table_habits"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
GAME = [[[6, 1], [8, 3]], [[5, 9], [2, 4]]]
CAUSES = {
    "slash_pairs_like_fractions.txt": "pairs.*or the fractions",
    "drawn_tree.txt": "tree",
    "german_thousands.md": "pairs, or numbers with decimal commas or thousands",
    "matrices_side_by_side.txt": "two matrices side by side",
    "prices_two_columns.csv": "labels, they look like payoffs",
}
HEADINGS = "Row,Column,Row payoff,Column payoff"


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_file_is_read_or_refused_for_its_cause(name):
    if name in CAUSES:
        assert "refuse" in EXPECTED[name]["must"]
        with pytest.raises(InputError, match=CAUSES[name]):
            nngames.read_game(FILES / name)
    else:
        expected = nngames.Game.from_payoffs(EXPECTED[name]["payoffs"])
        assert nngames.read_game(FILES / name).payoffs.tolist() == expected.payoffs.tolist()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("    L      R\nU   6 / 5  1 / 9\nD   8 / 2  3 / 4", "as pairs"),
        ("    L    R\nU   5/6  9/1\nD   2/8  4/3\n# Payoffs: column/row", ""),
        (
            "    L              R\nU   Al: 6, Bo: 5   Al: 1, Bo: 9\nD   Al: 8, Bo: 2   Al: 3, Bo: 4",
            "Al as the row",
        ),
        ("Bo \\ Al|L|R\nU|Al: 5, Bo: 6|Al=9; Bo=1\nD|Bo: 8, Al: 2|Al: 4, Bo: 3", ""),
        ("x|L|R\nU|P2: 5, P1: 6|P2: 9, P1: 1\nD|P2: 2, P1: 8|P2: 4, P1: 3", ""),
        (
            "         q    1-q\n         L    R\np    U   6,5  1,9\n1-p  D   8,2  3,4",
            "probabilities: q, 1-q",
        ),
        (',L,R,p\nU,"6,5","1,9",1/3\nD,"8,2","3,4",2/3\nq,1/2,1/2,', "p, 1/3, 2/3"),
        ("U L -> (6; 5)\nU R -> (1; 9)\nD L -> (8; 2)\nD R -> (3; 4)", ""),
        (',L,R,Prob.\nU,"6,5","1,9",0.25\nD,"8,2","3,4",0.75\nProb.,1/2,1/2', "1/2, 1/2"),
        (
            "    L    R    Notes\nU   6,5  1,9  the safe choice\nD   8,2  3,4",
            "remarks: Notes, the safe",
        ),
        (f'{HEADINGS},Comment\nU,L,6,5,good\nU,R,1,9,\nD,L,8,2,"Nash, 2"\nD,R,3,4,', "Comment"),
        ("col_action,row_action,col_payoff,row_payoff\nL,U,5,6\nR,U,9,1\nL,D,2,8\nR,D,4,3", ""),
        ("Column player,Row player,u2,u1\nL,U,5,6\nR,U,9,1\nL,D,2,8\nR,D,4,3", ""),
    ],
)
def test_a_habit_gives_the_plain_game_and_says_what_was_assumed(read, caplog, text, note):
    game = read(text, "game.csv" if "," in text.split("\n")[0] else "game.txt")
    assert game.payoffs.tolist() == GAME and game.actions == (("U", "D"), ("L", "R"))
    assert note in caplog.text and bool(note) == bool(caplog.text)


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        ("1/2 1/3\n1/4 2/3", ["1/2", "1/3"]),
        ("1/6 2/6\n3/6 5/6", ["1/6", "1/3"]),
        (";L;R\nU;6;1 300\nD;8;3", ["6", "1300"]),
        ("    L    R\nU   6    1 300\nD   8    3", ["6", "1300"]),
        (";L;R\nU;6 5;1 300\nD;8 2;3 4", ["6", "1"]),
        (";L;R\nU;(6; 5);(12 000,5; 9)\nD;(8; 2);(3; 4)", ["6", "24001/2"]),
        ("Row;Column;u1;u2\nU;L;6;5\nU;R;1 300,5;9\nD;L;8;2\nD;R;3;4", ["6", "2601/2"]),
        ("row;col;u1;u2;note\nU;L;1;2;x\nD;L;3;4;y", ["1"]),
        ("        L\n    Up  1,2\n  Down  3,4\nMiddle  5,6", ["1"]),
    ],
)
def test_numbers_that_only_look_like_such_habits(read, text, first_row):
    assert read(text).payoffs[0, 0].astype(str).tolist() == first_row


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3/3 1/5\n5/1 2/2", "pairs of payoffs, or the fractions"),
        ("    L      R\nU   1 600  1 300\nD   2 800  3 100", "space for thousands"),
        ("x|L|R\nU|Al: 6, Bo: 5|Bo: 9, Al: 1\nD|Bo: 2, Al: 8|Al: 3, Bo: 4", "whether Al or Bo"),
        ("x|L|R\nU|Al: 6, Bo: 5|Al: 1, Cy: 9\nD|Al: 8, Bo: 2|Al: 3, Bo: 4", "names Al and Cy"),
        (
            ";L;R;Remarks\nU;6,5;1,9;safe\nD;8,2;3,4;checked",
            "pairs, or numbers with decimal commas",
        ),
        ("x|L|R|M\nU|6,5|1,9|x\nD|8,2|3,4|y", "'x' is not made of numbers"),
        ("x|L|R|Prob.\nU|6|1|0.25\nD|8|3|0.75", "'Prob.' looks like a summary"),
        ("Column|Row|Payoffs\nL|U|5,6\nR|U|9,1\nL|D|2,8\nR|D|4,3", "whose payoffs"),
        (f"{HEADINGS}\nU,L,6,5\nU,R,1\nD,L,8,2\nD,R,3,4", "Line 3: A payoff is missing"),
        (f"{HEADINGS}\nU,L,6,5\nU,R,1,9\nD,L,8,2\nD,R,3,", "Line 5: A payoff is missing"),
        (
            "Entrant\n  Out: 0, 2\n  In -> Incumbent\n    Fight: -1, -1\n    Share: 1, 1",
            "game tree",
        ),
        (
            "- Entrant\n  - In\n    - Fight: (-1, -1)\n    - Share: (1, 1)\n  - Out: (0, 2)",
            "game tree",
        ),
        ("Out: 0, 2\nEnter -> Fight: -1, -1\nEnter -> Share: 1, 1", "Line 2: .*game tree"),
        ("1 --Out--> (0,2)\n1 --In--> 2 --Fight--> (-1,-1)\n2 --Share--> (1,1)", "game tree"),
        ("     1\n    / \\\n(0,2)   2\n       / \\\n (-1,-1) (1,1)", "Line 2: .*game tree"),
        ("graph TD\nA -->|Out| B(0, 2)\nA -->|In| C(1, 1)", "Line 1: .*game tree"),
        ("Entrant\n|-- Out: 0, 2\n`-- In\n    |-- Fight: -1, -1\n    `-- Share: 1, 1", "game tree"),
        (
            "Entrant\n  Out (0,2)\n  In\n    Incumbent\n      Fight (1,1)\n      Share (2,2)",
            "game tree",
        ),
    ],
)
def test_what_could_be_another_game_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "game.csv" if text.startswith(HEADINGS) else "game.txt")


@pytest.mark.parametrize("name", nngames.games.TREES)
def test_no_printed_tree_is_read_as_a_table(read, name):
    with pytest.raises(InputError, match="drawing of a game tree"):
        read(str(nngames.read_game(name)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\tL\tR\nU\t3,3\t0,5\nD\t?\t?", "Line 3: '.' leaves a payoff open"),
        ("\tL\tR\nU\t3,?\t0,5\nD\t1,1\t2,2", "Line 2: '3,.' leaves"),
        ("?\t?\n1,1\t2,2\n1,2\t3,4", "Line 1: '.' leaves"),
        ("? ?\n1 2\n4 3", "Line 1: '.' leaves"),
        ("3 0\n1 __", "Line 2: '__' leaves"),
        ("\tL\tR\nL\t58%\t95%\nR\t93%\t70%", "Line 2: .*percentages"),
        ("x|L|R\nU|58 %, 42 %|95 %, 5 %\nD|93 %, 7 %|70 %, 30 %", "percentages"),
        ("\tL\tR\nU\t1,1,1\t0,0,0\nD\t0,0,0\t1,1,1", "Each cell has 3 payoffs"),
    ],
)
def test_what_stands_in_for_payoffs_is_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "game.txt")


SWAPPED = "\nUp\t5\t6\t9\t1\nDown\t2\t8\t4\t3"


@pytest.mark.parametrize(
    "heads",
    [
        "\tLeft\t\tRight\t\n\tP2\tP1\tP2\tP1",
        "\tLeft\t\tRight\t\n\tColumn\tRow\tColumn\tRow",
        "Ann \\ Bob\tLeft\tLeft\tRight\tRight\n\tBob\tAnn\tBob\tAnn",
    ],
)
def test_a_line_that_says_whose_payoff_is_whose_counts(read, heads):
    assert read(heads + SWAPPED).payoffs.tolist() == GAME


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\tAnn\t\tBob\t\n\tL\tR\tL\tR" + SWAPPED, "side by side"),
        ("\tPlayer 1\t\tPlayer 2\t" + SWAPPED, "side by side"),
        ("   L R     L R\nU  5 1     2 0\nD  3 6     7 9", "side by side"),
        ("   A =     B =\nU  5 1     2 0\nD  3 6     7 9", "side by side"),
        ("Ann \\ Bob\tBob\tAnn\tBob\tAnn\n\tL\tL\tR\tR" + SWAPPED, "Two lines of labels"),
        ("Ann \\ Bob\tL\tR\n\tBob / Ann\tBob / Ann\nU\t5,6\t9,1\nD\t2,8\t4,3", "Two lines"),
        ("\t#hunt\tRest\n#hunt\t4,4\t0,3\nRest\t3,0\t3,3", "Line 2: #hunt could start a remark"),
    ],
)
def test_headings_that_allow_two_games_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_row_that_became_a_remark_is_named(read, caplog):
    assert read("\tL\tR\n# U\t4,4\t0,3\nD\t3,0\t3,3").shape == (1, 2)
    assert "Left out line 2" in caplog.text


@pytest.mark.parametrize(
    "second", ["A';", "A.'; % Bob's", "[4 1; 6 2]'", "transpose(A)", "(A')''", "A’"]
)
def test_matlabs_transposes(read, second):
    game = read(f"title = 'Up 5%'\nA = [4 1; 6 2]; % Ann's\nB = {second}")
    assert game.payoffs[1].tolist() == [[4, 6], [1, 2]] and game.title == "Up 5%"
