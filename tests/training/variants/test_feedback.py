"""The three kinds of feedback, and training on trees through the one step."""

import functools
import itertools
import re

import jax
import numpy as np
import pytest
from scipy.special import log_softmax, softmax

import nngames
from experiments.cli import configs
from experiments.dynamic.control import learn_fixed_games
from nngames import InputError
from nngames.games import TREES, max_set_regret, outcome
from nngames.games.forms import information_sets
from nngames.training import LOSSES
from nngames.training.compose import choose_loss
from nngames.training.method import meet
from nngames.training.settings import LossSettings
from nngames.training.stages import Situation
from nngames.training.variants.realised import with_drawn_actions

SMALL = ["--config.network.depth=2", "--config.network.width=32", "--config.validation_games=256"]
# The incumbent, who comes second, against an entrant who enters one time in ten.
INCUMBENT = TREES["entry"].form.seen_by(1), np.float32([2, -1, 1]), np.float32([0.9, 0.1])


def loss(game, logits, given=None, **fields):
    """`game` is a form, the first player's payoffs, and the other player's strategy."""
    (form, payoffs, other), settings = game, LossSettings(**fields)
    strategy = information_sets(form).map(jax.nn.softmax, logits)
    held = jax.lax.stop_gradient(strategy)
    situation = Situation(form, payoffs, logits, strategy, held, (other,), given or {})
    return choose_loss(settings, LOSSES[settings.name], lambda step: 1.0)(0, situation)


def test_each_set_counts_a_rare_set_in_full_and_whole_by_its_probability():
    even = np.zeros(2, np.float32)
    assert loss(INCUMBENT, even, name="linear_regret", feedback="each_set") == pytest.approx(1)
    assert loss(INCUMBENT, even, name="linear_regret") == pytest.approx(0.1)
    assert loss(INCUMBENT, even) == pytest.approx(0.01)


@pytest.mark.parametrize("form", [TREES["centipede"].form, (4, 2)], ids=["tree", "matrix"])
def test_one_play_gives_the_gradient_of_linear_regret_on_average(form):
    random, is_tree = np.random.default_rng(0), not isinstance(form, tuple)
    payoffs = random.normal(size=5 if is_tree else form).astype(np.float32)
    logits = random.normal(size=4).astype(np.float32)
    mine = jax.nn.softmax(logits.reshape(1 + is_tree, -1))
    theirs = np.float32([[0.3, 0.7], [0.6, 0.4]])[: 1 + is_tree]

    @jax.jit
    def slope(own, other):
        played = functools.partial(loss, name="linear_regret", feedback="played")
        return jax.grad(played, 1)((form, payoffs, other), logits, {"drawn": own})

    def pure(mixed):
        for rows in itertools.product(np.eye(mixed.shape[1], dtype=np.float32), repeat=len(mixed)):
            yield np.hstack(rows), (mixed * np.array(rows)).sum(1).prod()

    mean = sum(
        p * q * slope(a, b) for (a, p), (b, q) in itertools.product(pure(mine), pure(theirs))
    )
    exact = form, payoffs, theirs.ravel()
    wanted = jax.jit(jax.grad(lambda x: loss(exact, x, name="linear_regret")))(logits)
    np.testing.assert_allclose(mean, wanted, atol=1e-6)


def test_both_players_observe_the_same_draws_which_follow_the_probabilities(tiny, new_state):
    trees = nngames.TreeBatch(TREES["beer_quiche"].form, np.zeros((4000, 2, 8), np.float32))
    logits = [np.log(np.tile(np.float32([p, 1 - p]), (4000, 2))) for p in (0.2, 0.7)]

    @jax.jit
    def drawn(state):
        return with_drawn_actions(
            lambda *given: given[2], state, trees, meet(state, trees, logits, logits)
        )

    sender, receiver = jax.device_get(drawn(new_state(tiny())))
    np.testing.assert_array_equal(sender.given["chance"], receiver.given["chance"])
    np.testing.assert_allclose(sender.given["chance"].mean(0), [0.1, 0.9], atol=0.02)
    for own, other, p in [(sender, receiver, 0.2), (receiver, sender, 0.7)]:
        np.testing.assert_array_equal(own.given["drawn"], other.others[0])
        np.testing.assert_allclose(own.given["drawn"].mean(0), [p, 1 - p] * 2, atol=0.02)


def test_the_fitted_reply_minimises_the_loss_with_entropy_and_anchor():
    game, anchor = (
        ((2, 2), np.array([[1.0, 0], [0, 2]]), np.array([0.5, 0.5])),
        np.array([0.3, -0.4]),
    )
    reply = (np.array([0.5, 1]) + 0.5 * anchor) / (0.25 + 0.5)
    regularised = functools.partial(
        loss, game, given={"anchor": anchor}, name="linear_regret", entropy=0.25, anchor=0.5
    )
    for fit_reply in (False, True):
        gradient = jax.jit(jax.grad(functools.partial(regularised, fit_reply=fit_reply)))
        assert abs(gradient(reply)).max() < 1e-6 < 0.01 < abs(gradient(0 * reply)).max()
    entropy = -(softmax(reply) * log_softmax(reply)).sum()
    assert regularised(reply, fit_reply=True) == pytest.approx(entropy)


@pytest.mark.slow
def test_a_run_on_a_file_stores_its_form_learns_and_is_reported_on(command, tmp_path):
    nngames.write_game(TREES["selten_horse"], path := tmp_path / "mine.efg")
    idle = path.read_text().replace('"Player 3" }', '"Player 3" "Never moves" }')
    path.write_text(re.sub(r"(?m)^(t .*) }$", r"\1, 0 }", idle))
    form = nngames.read_game(path).form
    flags = ["--config=trees:centipede", "--config.steps=400", *SMALL, "--games=256"]
    out, _ = command("train", *flags, "--config.tree=mine.efg", "--workdir=run")
    (tmp_path / "mine.efg").unlink()
    assert "mine.efg" not in (tmp_path / "run" / "config.json").read_text()
    assert "Regret at information sets" in out and "paper (" not in out
    players = nngames.load(tmp_path / "run")
    trees = nngames.evaluation.fresh_games(256, form)
    uniform = nngames.max_regret(trees, nngames.games.uniform_play(trees)).mean()
    assert nngames.max_regret(trees, players(trees)).mean() < uniform / 4


@pytest.mark.slow
@pytest.mark.parametrize("feedback", ["whole", "each_set", "played"])
def test_each_feedback_learns_across_games_and_in_a_fixed_one(feedback, tmp_path):
    flags = [
        *SMALL,
        "--config.steps=1500",
        "--config.tree=entry",
        f"--config.loss.feedback={feedback}",
    ]
    settings = configs.load("trees", flags)
    players, entry = (
        nngames.train(settings, tmp_path, progress=False),
        nngames.normalise(TREES["entry"]),
    )
    trees = nngames.evaluation.fresh_games(512, entry.form)
    assert max_set_regret(trees, players(trees)).mean() < 0.05
    fixed = learn_fixed_games(settings.with_fields({"batch_size": 16}), entry[None], 2)
    assert outcome(entry, fixed)[..., 2].min() > 0.9 and not np.array_equal(*fixed.row[0])


def test_the_recipes_loss_follows_its_feedback_unless_overridden():
    whole = configs.load("trees", ["--config.loss.feedback=whole"]).loss
    assert whole == LossSettings()
    flags = ["--config.loss.entropy=0.5", "--config.loss.feedback=played"]
    assert configs.load("trees", flags).loss == LossSettings("linear_regret", "played", entropy=0.5)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("tree=stag_hunt", "must be a dynamic game"),
        ("tree=missing.efg", "no game file"),
        ("shapes=3x3", "takes the place of shapes"),
        ("network.input=canonical", "input=raw or blind"),
        ("network.shared=True", "its own network"),
        ("sampler=strategic", "no meaning for trees"),
        ("loss.feedback=each", "Did you mean each_set"),
        ("tree=1 players: t", "anything to learn"),
    ],
)
def test_settings_that_make_no_sense_for_trees_are_refused(flag, message):
    with pytest.raises(InputError, match=message):
        configs.load("trees", [f"--config.{flag}"])
