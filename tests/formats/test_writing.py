"""Whatever `write_game` writes, `read_game` reads."""

import re
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames import Game, InputError
from nngames.formats.gambit.efg import to_efg
from nngames.games import chance, game_tree, move
from nngames.report.solution_json import to_json

ODD = ["", " a", "x,y", '"q"', "# note", "=1+1", "3", "1/2", "a|b", "a\\", "l\nm", ":", "--", "u1"]
labels = st.sampled_from([*ODD, "Chance", "payoff", "EFG 2", "├─ a"]) | st.text(max_size=4)
numbers = st.integers(-9, 9) | st.floats(-1e300, 1e300).filter(lambda x: abs(x) > 1e-300)
numbers |= st.integers(1, 350).map(lambda digits: "0." + "37" * (digits // 2) + "1")


@st.composite
def games(draw):
    shape = draw(st.lists(st.integers(1, 3), min_size=2, max_size=3))
    count = len(shape) * int(np.prod(shape))
    payoffs = np.array(draw(st.lists(numbers, min_size=count, max_size=count)), object)
    actions = [draw(st.lists(labels, min_size=n, max_size=n, unique=True)) for n in shape]
    players = [draw(labels) for _ in shape]
    return Game.from_payoffs(payoffs.reshape(-1, *shape), actions, players, draw(labels))


def written_and_read(game, suffix):
    with tempfile.TemporaryDirectory() as folder:
        try:
            nngames.write_game(game, path := Path(folder) / f"game{suffix}")
        except InputError as error:
            assert ".nfg" in str(error) and not path.exists()
            return None
        return nngames.read_game(path)


@given(games())
def test_gambits_format_and_json_hold_any_game(game):
    for back in (written_and_read(game, suffix) for suffix in (".nfg", ".json")):
        assert back.payoffs.tolist() == game.payoffs.tolist()
        assert (back.title, back.players, back.actions) == (game.title, game.players, game.actions)


@given(games(), st.sampled_from([".csv", ".txt", ".tex"]))
def test_a_table_holds_the_game_or_is_not_written(game, suffix):
    plain = Game.from_payoffs(game.payoffs)
    assert written_and_read(plain, suffix).payoffs.tolist() == game.payoffs.tolist()
    if back := written_and_read(game, suffix):
        assert back.payoffs.tolist() == game.payoffs.tolist()


def test_a_file_too_large_to_read_is_not_written(tmp_path):
    game = Game.from_matrices(np.zeros((40, 40)), None, [f"{k:03000}" for k in range(40)])
    with pytest.raises(InputError, match=r"over 4 MB.*\.nfg"):
        nngames.write_game(game, tmp_path / "game.csv")
    assert written_and_read(game, ".nfg").actions == game.actions


def test_the_limit_on_digits_is_the_same_for_text_and_fractions():
    longest, too_long = (Fraction(10**n - 2, 10**n - 1) for n in (1000, 5000))
    assert written_and_read(Game.from_matrices([[longest]]), ".nfg").payoffs[0, 0, 0] == longest
    for payoff in (too_long, "0." + "3" * 1001):
        with pytest.raises(InputError, match="at most 1,000 digits"):
            Game.from_matrices([[payoff]])


def test_a_tree_of_floats_is_written_as_it_prints():
    entry = nngames.read_game("entry")
    floats = nngames.GameTree(entry.form, np.full((2, 3), 0.1), entry.labels)
    assert set(written_and_read(floats, ".efg").payoffs.flat) == {Fraction(1, 10)}


def test_information_sets_keep_the_files_numbers():
    path = Path(__file__).parents[1] / "data" / "trees" / "numbered_sets.efg"
    tree = nngames.read_game(path)
    assert "L → B [2]" in str(tree) and "R → B [1]" in str(tree)
    assert [s["number"] for s in to_json(nngames.solve(tree), None)["information_sets"][1]] == [
        2,
        1,
    ]
    assert written_and_read(tree, ".efg").labels == tree.labels


REPEATED_LABELS = """EFG 2 R "" { "Chance" "B" }
p "n" 1 1 "s" { "a" "a" } 0
c "n" 1 "deal" { "h" 1/2 "t" 1/2 } 0 t "n (2)" 1 "" { 1 2 } t "n" 0
c "n" 1 0 t "" 0 p "" 1 2 "s" { "x" } 0 t "" 0"""


def test_a_tree_is_written_with_no_label_twice_and_read_back_with_its_own(read):
    tree = read(REPEATED_LABELS)
    text = to_efg(tree)
    nodes = list(filter(None, re.findall(r'(?m)^[pct] "(.*?)"', text)))
    assert nodes == ["n", "n (3)", "n (2)", "n (4)", "n (5)"]
    assert all(f'"{label} (2)"' in text for label in ("Chance", "s", "deal", "a"))
    assert read(text).labels == tree.labels


def test_gambit_reads_such_a_tree(read, tmp_path):
    pygambit = pytest.importorskip("pygambit")
    lottery = game_tree(["Chance", "B"], move("B", {"x": chance({"h": (1, (1, 2))})}))
    for k, tree in enumerate([read(REPEATED_LABELS), lottery]):
        nngames.write_game(tree, tmp_path / f"{k}.efg")
        assert nngames.read_game(pygambit.read_efg(str(tmp_path / f"{k}.efg"))).form == tree.form
