from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames import Game, InputError

HALF = Fraction(3, 2)
PAYOFFS = [[[3, 0, -1], [5, HALF, 2]], [[3, 5, 4], [0, 1, -2]]]
GRID = "3,3 0,5 -1,4\n5,0 1.5,1 2,-2\n"
NFG = 'NFG 1 R "t" { "P" "Q" } { 2 3 }\n\n3 3 5 0 0 5 3/2 1 -1 4 2 -2'


@pytest.mark.parametrize(
    "content",
    [
        GRID,
        GRID.encode("utf-8-sig"),
        GRID.encode("utf-16"),
        ("\ufeff" + GRID).encode("utf-16-be"),
        GRID.encode("utf-32"),
        GRID.replace("\n", "\r\n"),
        GRID.replace("\n", "\r"),
        GRID.replace("-", "−").replace("1.5", "3/2"),
        GRID.replace(" ", "\t"),
        GRID.replace(" ", ";"),
        GRID.replace(",", ", "),
        "My game, version 2\n\n" + GRID.replace("\n", "\n\n") + "# a remark",
        "(3, 3) (0, 5) (-1, 4)\n(5, 0) (1.5, 1) (2, -2)",
        "```\n\uff083\uff0c3\uff09 (0, 5) (-1, 4)\n(5, 0) (1.5, 1) (2, -2)\n```",
        "(3, 3), (0, 5), (-1, 4)\n(5, 0), (1.5, 1), (2, -2)",
        '"3,3","0,5","-1,4",\n,,,\n"5,0","1.5,1","2,-2",',
        'sep=;\n"3;3";"0;5";"-1;4"\n"5;0";"1,5;1";"2;-2"',
        "(3; 3);(0; 5);(-1; 4)\n(5; 0);(1,5; 1);(2; -2)",
        "3, 3;0, 5;-1, 4\n5, 0;1,5, 1;2, -2",
        '{"A": [[3, 0, -1], [5, 1.5, 2]], "B": [["3", 5, 4], [0, "2/2", -2e0]]}',
        NFG,
        'NFG 1 D "a \\"b\\"" { "" "" } { { "x" "x" } { "" "" "" } } "two\nlines"\n'
        '{ { "" 2, -2 } { "" 3 3, } { "" 5, 0 } { "" 0, 5 } { "" 15e-1, 1 } { "" -1, 4 } }\n'
        "2 3 4 5 6 1",
    ],
)
def test_every_form_gives_the_same_game(read, content):
    assert read(content).payoffs.tolist() == PAYOFFS


@pytest.mark.parametrize(
    "content",
    [
        "Title\nL M R\nUp 3,3 0,5 -1,4\nGo down 5,0 1.5,1 2,-2",
        'Title,,,\n,L,M,R\nUp,"3,3","0,5","-1,4"\nGo down,"5,0","1.5,1","2,-2"',
        "Title\n| x | L | M | R |\n|---|---|---|---|\n| Up | 3,3 | 0,5 | -1,4 |\n"
        "| Go down | 5,0 | 1.5,1 | 2,-2 |",
    ],
)
def test_labels_and_titles(read, content):
    game = read(content)
    assert (game.title, game.actions) == ("Title", (("Up", "Go down"), ("L", "M", "R")))
    assert game.payoffs.tolist() == PAYOFFS


def test_words_above_unlabelled_rows_are_labels_only_if_indented(read):
    assert read("A small game\n" + GRID).title == "A small game"
    assert read(" L M R\n" + GRID).actions[1] == ("L", "M", "R")


def test_outcome_zero_pays_nothing(read):
    game = read('NFG 1 R "" { "a" "b" } { 2 1 } { { "x" .5 -1/3 } } 0 1')
    assert game.payoffs.tolist() == [[[0], [Fraction(1, 2)]], [[0], [Fraction(-1, 3)]]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("1,1 2,2\n\n3,3\n", "Line 3: This row has 1 cell and line 1 has 2"),
        ("1,1 2,2\n3,nan 4,4", "Line 2: 'nan' is not a finite number"),
        ("nan,nan\n3,3", "Line 1: 'nan'"),
        ("<1,1> <2,2>\n3,3 4,4", "Line 1: '<2,2>' is not made of numbers"),
        ("1,x\n3,3", "Line 1: 'x'"),
        ("1 2,2\n3,3 4,4", "Line 1: '1' is one number"),
        ("(1,2,3) (1,2,3)", "Line 1: .* 3 payoffs"),
        ("3,3,0,5\n5,0,1,1", "Line 1: .* two payoffs to a cell"),
        ("1,5,2;3,1\n1,1;2,2", "decimal commas"),
        ("(1,500; 2)", "decimals or thousands"),
        ("1e999999999,1", "too large"),
        ("1/0,1", "divides by zero"),
        ("1,1\n" * 201, "Line 201: The game is too large"),
        ("1,1 2,2".encode("utf-16-be"), "not a text file in UTF-8"),
        (b"\x81\x8d 1,1 2,2", "not a text file in UTF-8"),
        ("−5 2\n−3 4\n".encode() + b"# caf\xe9", "partly UTF-8"),
        (b"\xef\xbb\xbf", "The file is empty"),
        ('{"A": [[1, 2], [3]], "B": [[1]]}', "Row 2 of A has 1 payoffs"),
        ('{"A": [[NaN]], "B": [[1]]}', "'NaN' is not a finite number"),
        ('{"A": [[true]], "B": [[1]]}', "True is not a payoff"),
        ('{"A": [[1, 2]], "B": [[1], [2]]}', "A is 1×2 and B is 2×1"),
        ('{"A": [[1]], "B": [[1]], "C": [[1]]}', "third player"),
        ('{"A": [[1]],\n"B": }', "Line 2: This is not valid JSON"),
        ('{"A": ' + "[" * 10**5, "needs the two matrices"),
        (NFG + " 7", "Line 3: .* needs 12 payoffs, and the file has more"),
        (NFG[:-3], "the file has 11"),
        (NFG.replace('"Q"', '"Q" "R"'), "3 players"),
        (NFG.replace("2 3 }", "999999999 3 }"), "from 1 to 200 actions"),
        ('NFG 1 R "" { "a" "b" } { 1 1 } { { "" 1 2 } } 2', "no outcome 2"),
        ('NFG 1 R "never ends', "closing quote"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["prisoner's dilemma", "Prisoners-Dilemma", "prisoners_dilemma"])
def test_classics_by_name(name):
    assert nngames.read_game(name).payoffs.tolist() == [[[3, 0], [5, 1]], [[3, 5], [0, 1]]]


@given(
    st.lists(st.fractions(-99, 99, max_denominator=50), min_size=12, max_size=12),
    st.text('ab "\\{}é\n', min_size=1),
)
def test_nfg_round_trip(tmp_path_factory, values, label):
    game = Game.from_matrices(*np.reshape(values, (2, 3, 2)), ["x", label, "x"], title=label)
    path = tmp_path_factory.getbasetemp() / "round.nfg"
    nngames.write_nfg(game, path)
    back = nngames.read_game(path)
    assert (back.payoffs == game.payoffs).all()
    assert (back.title, back.actions) == (game.title, game.actions)


AWKWARD = ["ends\\", "two  spaces", " \\theta\n", 'a\\"b']


def test_labels_that_gambit_refuses_are_mended_in_the_file(tmp_path):
    nngames.write_nfg(Game.from_matrices([[1]] * 4, row_actions=AWKWARD), tmp_path / "game.nfg")
    text = (tmp_path / "game.nfg").read_text(encoding="utf-8")
    assert '{ "ends/" "two spaces" "\\theta" "a/\\"b" }' in text
    (tmp_path / "game.nfg").write_text(text.replace('"two spaces"', '"edited"'), encoding="utf-8")
    assert nngames.read_game(tmp_path / "game.nfg").actions[0][1] == "edited"


def test_gambit_reads_what_we_write_and_we_take_its_games(tmp_path):
    gambit = pytest.importorskip("pygambit")
    game = Game.from_matrices(*PAYOFFS, AWKWARD[:2], AWKWARD[1:], ["A  B", "C\\"], "T\\")
    nngames.write_nfg(game, tmp_path / "game.nfg")
    back = nngames.solve(gambit.read_nfg(str(tmp_path / "game.nfg"))).game
    assert back.payoffs.tolist() == PAYOFFS and back.actions[1][:2] == ("two spaces", "\\theta")
