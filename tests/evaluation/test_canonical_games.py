import numpy as np

import nngames
from nngames.evaluation import classics, torus
from nngames.games import pure_equilibria, uniform_play
from nngames.games.torus import torus_coverage, torus_games


def test_the_torus_has_the_papers_cells():
    from_the_top = pure_equilibria(torus_games(4)).sum((-2, -1))[::-1]
    assert from_the_top.tolist() == [[1, 0, 1, 2], [1, 1, 1, 1], [1, 2, 1, 0], [1, 1, 1, 1]]
    diagonal = torus_games(8)[np.arange(8), np.arange(8)]
    np.testing.assert_array_equal(diagonal[:, 0], diagonal[:, 1].mT)


def test_heat_maps_put_rows_angle_across():
    maps = {name: np.array(values) for name, values in torus(nngames.trace, 8).items()}
    assert (maps["row"][:, :2] == 1).all() and (maps["col"][4:6] == 0).all()
    assert maps["max_regret"].max() == 0


def test_subspaces_cover_all_a_half_and_a_quarter_of_the_situations():
    assert [torus_coverage(f"subspace_{x}", 16).mean() for x in "abc"] == [1, 0.5, 0.25]


def test_classics():
    numbers = classics(uniform_play, 2)
    assert numbers["matching_pennies"]["max_regret"] == 0
    assert abs(numbers["prisoners_dilemma"]["max_regret"] - 0.15) < 1e-6
    assert list(classics(uniform_play, 3)) == ["rock_paper_scissors"]
