"""What `play --json` prints of a tree reads back."""

import json
from pathlib import Path

import pytest

import nngames
from nngames import InputError
from nngames.formats.writing import to_json_fields
from nngames.games import TREES
from nngames.report.solution_json import to_json

NUMBERED = nngames.read_game(Path(__file__).parents[1] / "data" / "trees" / "numbered_sets.efg")
FIELDS = to_json_fields(TREES["beer_quiche"])
SENDER, (BEER, QUICHE) = FIELDS["information_sets"]


@pytest.mark.parametrize("tree", [*TREES.values(), NUMBERED], ids=[*TREES, "numbered"])
def test_a_tree_reads_back_with_all_its_labels(read, tree):
    back = read(json.dumps(to_json(nngames.solve(tree), None)), "tree.json")
    assert (back.form, back.labels) == (tree.form, tree.labels)
    assert (back.payoffs == tree.payoffs).all()


def test_chance_moves_and_nodes_need_no_names(read):
    fields = {k: v for k, v in FIELDS.items() if k not in ("chance_moves", "node_names")}
    tree = read(json.dumps(fields | {"payoffs": [[0.1] * 8, ["1/3"] * 8]}), "tree.json")
    assert tree.actions == TREES["beer_quiche"].actions and "1/10, 1/3" in str(tree)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"form": "2 players: t t"}, "no form of a tree"),
        ({"form": FIELDS["form"].replace("2.1", "2.7")}, "order of their first nodes"),
        ({"payoffs": [[1] * 8, [1] * 7]}, '"payoffs" must hold a list of 8'),
        ({"payoffs": [[1] * 8, [None] * 8]}, "only strings or numbers"),
        ({"payoffs": [[1] * 8, ["much"] * 8]}, "not a finite number"),
        ({"player_names": ["A"]}, '"player_names" must hold a list of 2'),
        ({"information_sets": [SENDER, [BEER]]}, "an object for each set"),
        ({"information_sets": [SENDER, [BEER, QUICHE | {"number": 1}]]}, "whole number"),
        ({"information_sets": [SENDER, [BEER, QUICHE | {"actions": []}]]}, "a list of 2"),
    ],
)
def test_fields_that_do_not_fit_the_form_are_refused(read, change, message):
    with pytest.raises(InputError, match=message):
        read(json.dumps(FIELDS | change), "tree.json")
