"""The three kinds of feedback, and training on trees through the one update."""

import itertools
import re

import jax
import numpy as np
import pytest

import nngames
from experiments.cli import configs
from experiments.dynamic.control import learn_fixed_games
from nngames import InputError
from nngames.games import TREES, max_set_regret, outcome
from nngames.training.feedback import Situation
from nngames.training.settings import LossSettings, Settings
from nngames.training.update import SweptSettings, draw_games, loss_in_game

SMALL = ["--config.network.depth=2", "--config.network.width=32", "--config.validation_games=256"]
# The incumbent, who comes second, against an entrant who enters one time in ten.
INCUMBENT = Situation(
    TREES["entry"].form.seen_by(1), np.float32([2, -1, 1]), (np.float32([0.9, 0.1]),)
)


def loss(game, logits, **fields):
    return loss_in_game(Settings(loss=LossSettings(**fields)), 0, game, logits)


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
        game = Situation(form, payoffs, (other,), own)
        return jax.grad(lambda x: loss(game, x, name="linear_regret", feedback="played"))(logits)

    def pure(mixed):
        for rows in itertools.product(np.eye(mixed.shape[1], dtype=np.float32), repeat=len(mixed)):
            yield np.hstack(rows), (mixed * np.array(rows)).sum(1).prod()

    mean = sum(
        p * q * slope(a, b) for (a, p), (b, q) in itertools.product(pure(mine), pure(theirs))
    )
    exact = Situation(form, payoffs, (theirs.ravel(),))
    wanted = jax.jit(jax.grad(lambda x: loss(exact, x, name="linear_regret")))(logits)
    np.testing.assert_allclose(mean, wanted, atol=1e-6)


def test_both_players_meet_the_same_tree_and_the_same_chance():
    flags = ["--config.batch_size=4000", "--config.loss.feedback=played"]
    settings, swept = configs.load("trees:signalling", flags), SweptSettings(0, 0.0)
    sender, receiver = jax.jit(lambda: draw_games(settings, settings.form, swept, 0))()
    np.testing.assert_array_equal(sender.seen.payoffs[..., 1, :], receiver.own)
    np.testing.assert_array_equal(sender.chance, receiver.chance)
    np.testing.assert_allclose(sender.chance.mean((0, 1)), [0.1, 0.9], atol=0.02)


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
