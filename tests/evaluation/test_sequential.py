import numpy as np
import pytest

import nngames
from nngames.evaluation import Options, sequential_play
from nngames.games import TREES


def always(*strategies):
    return lambda trees: tuple(np.tile(np.float64(s), (len(trees), 1)) for s in strategies)


def test_an_empty_threat_is_counted_and_placed_by_depth():
    entry = TREES["entry"].batch()
    tough = [[0, -1, 1], [2, 1, -1]]  # Fighting pays, so staying out is subgame perfect.
    numbers = sequential_play(
        always([1, 0], [1, 0]), entry.with_payoffs(np.stack([entry.payoffs, tough]))
    )
    assert numbers["on_path"] == {"all": pytest.approx(1 / 3), "1": 0.5, "2": 0}
    assert numbers["off_path"] == {"all": 1, "1": None, "2": 1}
    assert numbers["same_outcome"] == numbers["empty_threat"] == 0.5
    assert numbers["set_regret"]["mean"] == pytest.approx(1 / 3)


def test_a_report_on_trees_has_their_analyses_alone(unrendered, tmp_path, caplog):
    form, options = TREES["entry"].form, Options(64, ["nash", "sequential", "torus"])
    numbers = nngames.evaluate(nngames.games.uniform_play, form, options)
    assert set(numbers) == {"about", "nash", "sequential"} and "for matrix games" in caplog.text
    assert numbers["sequential"]["off_path"]["all"] == 0.5
    page = nngames.write_report(numbers, tmp_path).read_text(encoding="utf-8")
    assert "Play in entry games" in page and "Agreement with backward induction" in page
