"""Dynamic games as arrays: their layout, regret and outcomes."""

import itertools
import pickle
from fractions import Fraction

import jax
import numpy as np
import pytest

import nngames
from nngames import InputError, TreeBatch
from nngames.games import TREES, chance, game_tree, max_set_regret, move, outcome, uniform_play
from nngames.games.regret import regrets
from nngames.games.trees.builder import parse_form
from nngames.games.trees.form import CHANCE, LEAF

TRAP = game_tree(
    ["A", "B"],
    move(
        "A",
        {
            "t": (2, 0),
            "g": move("A", {"t": (1, 0), "g": move("B", {"1": (100, 100), "2": (0, 0)})}),
        },
    ),
)


def walk(tree, profile, player, node=0):
    """A player's expected payoff, by plain recursion."""
    form, (mover, info_set, _, weights) = tree.form, tree.form.nodes[node]
    if mover == LEAF:
        return float(tree.payoffs[player, list(form.leaves).index(node)])
    if mover != CHANCE:
        weights = form.roles[mover].sets.split(profile[mover])[info_set]
    after = [walk(tree, profile, player, child) for child in form.children[node]]
    return np.dot(np.array(weights, float), after)


def random_profile(form, seed):
    random = np.random.default_rng(seed)
    return tuple(
        np.concatenate([[], *(random.dirichlet(np.ones(n)) for n in role.sets.sizes)])
        for role in form.roles
    )


def test_uniform_play_in_kuhn_poker_has_the_known_regrets():
    kuhn = TREES["kuhn"].batch()
    assert kuhn.payoffs.shape == (2, 30) and sum(map(len, kuhn.set_sizes)) == 12
    np.testing.assert_allclose(regrets(kuhn, uniform_play(kuhn)), [3 / 8, 13 / 24])
    narrow = jax.tree.map(np.float32, (kuhn, uniform_play(kuhn)))
    assert nngames.max_regret(*narrow) == pytest.approx(13 / 24 / 4, abs=1e-6)


def test_regret_is_against_the_best_whole_strategy():
    take_take_first = [1, 0, 1, 0], [1, 0]
    assert nngames.max_regret(TRAP, take_take_first) == pytest.approx(0.98)
    assert max_set_regret(TRAP, take_take_first) == pytest.approx(0.99)


def test_a_subgame_perfect_equilibrium_of_the_horse_is_not_rational_at_every_set():
    down_across_right = [1, 0], [0, 1], [0, 1]
    assert nngames.max_regret(TREES["selten_horse"], down_across_right) == 0
    assert max_set_regret(TREES["selten_horse"], down_across_right) == pytest.approx(3 / 4)


def test_beliefs_off_the_path_are_the_callers_or_else_the_prior():
    pool_on_quiche = [0, 1, 0, 1], [1, 0, 0, 1]
    suspicious = [1, 1], [1, 0, 0.1, 0.9]
    assert max_set_regret(TREES["beer_quiche"], pool_on_quiche, suspicious) == 0
    assert max_set_regret(TREES["beer_quiche"], pool_on_quiche) == pytest.approx(0.8)


@pytest.mark.parametrize("seed", range(40))
def test_regret_and_outcomes_agree_with_trying_every_pure_strategy(random_tree, seed):
    tree = random_tree(seed)
    profile = random_profile(tree.form, seed)
    payoffs = tree.batch().payoffs @ outcome(tree, profile)
    for i, role in enumerate(tree.form.roles):
        pure = itertools.product(*(np.eye(n) for n in role.sets.sizes))
        swapped = ((*profile[:i], np.concatenate([[], *s]), *profile[i + 1 :]) for s in pure)
        best = max(walk(tree, deviation, i) for deviation in swapped)
        assert payoffs[i] == pytest.approx(walk(tree, profile, i))
        assert regrets(tree.batch(), profile)[i] == pytest.approx(best - payoffs[i], abs=1e-12)
    assert parse_form(str(tree.form)) == tree.form == pickle.loads(pickle.dumps(tree.form))


def test_a_deep_tree_compiles_and_agrees_with_numpy(long_centipede, tmp_path):
    (tmp_path / "long.efg").write_text(long_centipede(1000))
    form = nngames.read_game(tmp_path / "long.efg").form
    trees = nngames.sample_games(jax.random.key(0), 3, form)
    profile = tuple(np.tile(np.float32([0.002, 0.998]), 500) for _ in range(2))
    wide = jax.tree.map(lambda x: np.asarray(x, float), (trees, profile))
    for measure in (nngames.max_regret, max_set_regret):
        np.testing.assert_allclose(jax.jit(measure)(trees, profile), measure(*wide), atol=1e-4)


def test_samples_are_normalised_and_one_game_never_affects_another():
    trees = nngames.sample_games(jax.random.key(0), 6, TREES["selten_horse"].form)
    assert isinstance(trees, TreeBatch) and trees.payoffs.shape == (6, 3, 5)
    np.testing.assert_allclose(trees.payoffs.std(-1), 1, atol=1e-5)
    shifted = trees.with_payoffs(3 * np.asarray(trees.payoffs, float) + 7)
    np.testing.assert_allclose(nngames.normalise(shifted).payoffs, trees.payoffs, atol=1e-5)
    profile = random_profile(trees.form, 0)
    together = nngames.max_regret(shifted, profile)
    np.testing.assert_allclose(together, [nngames.max_regret(game, profile) for game in shifted])
    assert len(set(together)) == 6


def test_a_strategy_must_sum_to_one_at_each_set():
    assert np.isnan(nngames.max_regret(TRAP, ([0.25] * 4, [1, 0])))
    assert np.isnan(max_set_regret(TRAP, ([1, 1, 0, 0], [1, 0])))


def test_nodes_of_a_set_may_list_their_actions_in_any_order():
    first = move("B", {"l": (1, 2), "r": (3, 4)}, "unsure")
    second = move("B", {"r": (7, "1/8"), "l": (5, 0.6)}, "unsure")
    tree = game_tree(["A", "B"], move("A", {"u": first, "d": second}))
    assert tree.payoffs.tolist() == [[1, 3, 5, 7], [2, 4, Fraction(3, 5), Fraction(1, 8)]]


def doubling(times):
    node = (0,)
    for _ in range(times):
        node = move("A", {"l": node, "r": node})
    return node


FORGETS = move("A", {"x": (1,), "y": (0,)}, "s")


@pytest.mark.parametrize(
    ("root", "message"),
    [
        (move("A", {"l": FORGETS, "r": FORGETS}), "After r: .*imperfect recall.*after l"),
        (move("A", {"x": FORGETS, "y": (0,)}, "s"), "imperfect recall.*at the root"),
        (chance({"h": (0.5, FORGETS), "t": (0.5, move("A", {"x": (1,)}, "s"))}), "same actions"),
        (chance({"h": (0.5, (1,)), "t": (0.4, (0,))}), "At the root: .*sum to 0.9"),
        (chance({"h": (1.5, (1,)), "t": (-0.5, (0,))}), "probability is -1/2"),
        (move("A", {"l": (1, 2)}), "After l: An outcome has 2 payoffs"),
        (move("a", {"l": (1,)}), "Unknown player 'a'"),
        (move("A", {"l": 1}), "is no node"),
        (move("A", {}), "no actions"),
        (doubling(60), "over 50,000 nodes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_tree_is_refused_with_its_place(root, message):
    with pytest.raises(InputError, match=message):
        game_tree(["A"], root)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nngames.trace(TRAP), "normal_form"),
        (lambda: nngames.equilibria(TRAP.batch()), "not trees"),
        (lambda: nngames.normalise(TreeBatch(TRAP.form, np.zeros((2, 3)))), r"\[..., 2, 4\]"),
        (lambda: nngames.max_regret(TRAP, ([1, 0], [1, 0])), r"\[..., 4\] and \[..., 2\]"),
        (lambda: nngames.sample_games(jax.random.key(0), 1, TRAP), "tree.form"),
        (lambda: nngames.sample_games(jax.random.key(0), 1, TRAP.form, "symmetric"), "trees"),
        (lambda: chance({"h": (1, 2)}), "a probability and what follows"),
        (lambda: parse_form("2 players: 1.1(2) t"), "no form"),
    ],
)
def test_misuse_names_the_mend(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_reduced_normal_form_is_the_textbooks():
    game = TREES["outside_option"].normal_form()
    assert game.payoffs.tolist() == [[[2, 2], [3, 0], [0, 1]], [[2, 2], [1, 0], [0, 3]]]
    assert TREES["kuhn"].normal_form().shape == (27, 64)
    strong_beer_weak_quiche, duel_quiche = 2, 2
    cell = TREES["beer_quiche"].normal_form().payoffs[:, strong_beer_weak_quiche, duel_quiche]
    assert cell.tolist() == [Fraction(28, 10), 1]


def test_labels_stay_text_in_the_drawing_and_the_terminal():
    nasty = "<script>$x$\x1b[31m"
    tree = game_tree([nasty], move(nasty, {nasty: (1,), "b": (0,)}, nasty), nasty)
    pages = tree._repr_html_() + nngames.solve(tree)._repr_html_()
    assert "<svg" in pages and "&lt;script&gt;" in pages and "<script" not in pages
    assert "\x1b" not in f"{tree}{nngames.solve(tree)}"
