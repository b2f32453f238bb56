"""Gambit's .efg files, in and out."""

from fractions import Fraction

import pytest

import nngames
from nngames import InputError
from nngames.games import TREES, game_tree, move

HEADER = 'EFG 2 R "" { "A" "B" }\n'
ENTRY = """EFG 2 R "Entry" { "Entrant" "Incumbent" }
"A comment with p, c and t"

p "" 1 1 "" { "Out" "Enter" } 0
t "" 1 "" { 0, 2 }
p "" 2 1 "" { "Fight" "Share" } 0
t "" 2 "" { -1, -1 }
t "" 3 "" { 1, 1 }
"""


@pytest.fixture
def read(tmp_path):
    def read(content, name="game.efg"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return nngames.read_game(tmp_path / name)

    return read


def same(first, second):
    alike = first.form == second.form and first.labels == second.labels
    return alike and first.payoffs.tolist() == second.payoffs.tolist()


@pytest.mark.parametrize(
    "content",
    [
        ENTRY,
        ENTRY.replace("\n", " "),
        ENTRY.replace("\n", "\r\n").replace(", ", " ").replace(" R ", " D "),
        ENTRY.replace("-1", "\u22121.0").replace("{ 1, 1 }", "{2/2,1e0}"),
        ENTRY.encode("utf-16"),
        f"\ufeff```\n{ENTRY}```\n",
    ],
    ids=["clean", "one line", "windows", "numbers", "utf-16", "fenced"],
)
def test_a_file_as_people_save_it_is_the_clean_one(read, content):
    assert same(read(content), TREES["entry"]) and same(read(content, "a.txt"), TREES["entry"])


def test_repeats_may_be_left_out_and_inner_outcomes_add_up(read):
    tree = read(
        """EFG 2 R "" { "" "Idle" "" }
        c "" 1 "" { "" 0.25 "" 3/4 "never" 0 } 1 "toll" { -1 0 1/2 }
        p "" 3 7 "" { "x" "x" } 0  t "" 2 "" { 5 5 5 }  t "" 1
        p "" 3 7 2  t "" 0  p "" 1 4 "" { "only" } 0  t "" 2 "" { 5 5 5 }
        c "" 1 0  t "" 0  t "" 0  t "" 0"""
    )
    assert (
        str(tree.form) == "3 players: c(1/4,3/4,0) 3.1(2) t t 3.1(2) t 1.1(1) t c(1/4,3/4,0) t t t"
    )
    assert tree.payoffs[0].tolist() == [4, -2, 4, 9, -1, -1, -1]
    assert tree.players == ("Player 1", "Idle", "Player 3") and tree.form.moves == (1, 0, 2)


@pytest.mark.parametrize(("third", "warns"), [("0.333", True), ("0.3333333333333333", False)])
def test_rounded_probabilities_are_rescaled(read, caplog, third, warns):
    tree = read(HEADER + f'c "" 1 "" {{ "a" {third} "b" {third} "c" {third} }} 0' + ' t "" 0' * 3)
    assert tree.form.nodes[0].chances == (Fraction(1, 3),) * 3
    assert ("Rescaled" in caplog.text) == warns


TWO = '"" { "l" "r" } 0\n'
LEAVES = 't "" 0\nt "" 0\n'


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f'p "" 1 1 {TWO}p "" 1 2 {TWO}{LEAVES}p "" 1 2 {TWO}{LEAVES}', "Line 6: .*recall.*line 3"),
        (f'p "" 1 1 {TWO}p "" 1 1 {TWO}{LEAVES}t "" 0', "Line 3: .*imperfect recall"),
        (f'p "" 1 1 {TWO}p "" 2 1 {TWO}{LEAVES}p "" 2 1 "" {{ "l" }} 0', "Line 6: .*same actions"),
        (f'p "" 1 1 {TWO}p "" 2 1 {TWO}{LEAVES}p "" 2 1 "" {{ "r" "l" }} 0', "Line 6: .*same act"),
        (f'c "" 1 "" {{ "a" 0.5 "b" 0.49 }} 0\n{LEAVES}', "Line 2: .*sum to 0.99"),
        (f'c "" 1 "" {{ "a" 0.3 "b" 0.6 }} 0\n{LEAVES}', "sum to 0.9"),
        (f'c "" 1 "" {{ "a" 333/1000 "b" 2/3 }} 0\n{LEAVES}', "sum to 0.9996"),
        (f'c "" 1 "" {{ "a" "b" }} 0\n{LEAVES}', "'a' has no probability"),
        ('c "" 1 "" { "a" 1 } 0\nc "" 1 "" { "b" 1 } 0\nt "" 0', "Line 3: Chance's set 1"),
        (f'p "" 3 1 {TWO}{LEAVES}', "no player 3"),
        (f'p "" 1 1 0\n{LEAVES}', "set 1 is new"),
        (f'p "" 1 1 "" {{ l r }} 0\n{LEAVES}', "in quotes"),
        ('p "" 1 1 "" { } 0', "no actions"),
        (f'p "" 1 1 {TWO}t "" 0', "cut short"),
        (f'p "" 1 1 {TWO}{LEAVES}t "" 0', "Line 5: The tree is complete"),
        (f'p "" 1 1 {TWO}t "" 1 "" {{ 1 2 }}\nt "" 1 "" {{ 2 1 }}', "Line 4: Outcome 1 has other"),
        ('t "" 4', "Outcome 4 is new"),
        ('t "" 0 "" { 1 2 }', "Outcome 0 means none"),
        ('t "" 1 "" { 1,5 2,5 }', "4 payoffs"),
        ('t "" 1 "" { 1 nan }', "not a finite number"),
        ('x "" 0', "where a node belongs"),
        ('p "" 1 1 "" { "a" } 0\n' * 50_001, "Line 50002: .*50,000 nodes"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_refused_with_its_line_and_cause(read, body, message):
    with pytest.raises(InputError, match=message):
        read(HEADER + body)


def test_depth_has_a_limit(read, long_centipede):
    assert read(long_centipede(5000)).form.n_leaves == 5001
    with pytest.raises(InputError, match=r"Line 10002: .*5,000 moves"):
        read(long_centipede(5001))


def test_what_is_written_is_read_back(tmp_path, random_tree):
    odd = ["a\\", ' two  "spaces" ', "é\n{"]
    strange = game_tree(odd, move(odd[1], dict.fromkeys(odd, (1, 2, "1/3")), odd[0]), odd[2])
    for k, tree in enumerate([strange, *TREES.values(), *map(random_tree, range(20))]):
        nngames.write_game(tree, tmp_path / f"{k}.efg")
        assert same(nngames.read_game(tmp_path / f"{k}.efg"), tree)
    with pytest.raises(InputError, match="exists already"):
        nngames.write_game(strange, tmp_path / "1.efg")


def test_another_format_gets_the_normal_form_with_a_warning(tmp_path, caplog):
    nngames.write_game(TREES["entry"], tmp_path / "entry.nfg")
    assert nngames.read_game(tmp_path / "entry.nfg").payoffs[0].tolist() == [[0, 0], [-1, 1]]
    assert "reduced normal form" in caplog.text


def test_gambit_reads_our_files_and_we_read_its_games(tmp_path):
    pygambit = pytest.importorskip("pygambit")
    for name, tree in TREES.items():
        nngames.write_game(tree, tmp_path / f"{name}.efg")
        back = nngames.read_game(pygambit.read_efg(str(tmp_path / f"{name}.efg")))
        assert back.form == tree.form and back.payoffs.tolist() == tree.payoffs.tolist()
