"""Runs on a user's own games, and against fixed opponents."""

import csv
import json
import shutil

import chex
import numpy as np
import pytest

import nngames
from nngames import InputError, solvers
from nngames.evaluation import entrants, fresh_games
from nngames.evaluation.options import Options
from nngames.evaluation.per_game import per_game, selection_per_game
from nngames.games.datasets import read_games
from nngames.runs import origin
from nngames.runs.reporting import Request, report_run
from nngames.training.compiled import play_ahead


def train(config, folder, **options):
    return nngames.train(config, folder, progress=False, **options)


def report(folder, *analyses):
    return report_run(folder, Request(Options(64, analyses), progress=False))


def test_a_run_learns_its_training_games_alone_and_needs_no_original(tiny, tmp_path, command):
    # Each game has a dominant action for both: the first in training, the second if held out.
    first, file = np.array([[[1, 1], [0, 0]], [[1, 0], [1, 0]]]) * 100.0, tmp_path / "=mine.npy"
    np.save(file, pair := np.stack([first, -first]))
    held_out = read_games(file, (2, 2)).is_held_out.argmax()
    whole = train(tiny(games=file), tmp_path / "whole")
    config = tiny(steps=20).to_dict() | {"games": str(file)}
    train(config, tmp_path / "run")

    np.save(file, 2 * pair)
    with pytest.raises(InputError, match=r"other settings: games \(.*#\w+ there"):
        train(config, tmp_path / "run")
    file.unlink()
    continued = train({"steps": 60}, tmp_path / "copy", continue_from=tmp_path / "run")
    resumed = train(config | {"steps": 60}, tmp_path / "run")
    chex.assert_trees_all_equal(whole.params, resumed.params, continued.params)

    command("evaluate", "--workdir=copy", "--analyses=nash,own_games", "--per_game=each.csv")
    numbers = json.loads((tmp_path / "copy" / "report.json").read_text())
    parts = numbers["own_games"]
    assert parts["training"]["all"]["mean"] < 0.1 < 0.4 < parts["held_out"]["all"]["mean"]
    assert numbers["nash"]["all"]["mean"] == parts["held_out"]["all"]["mean"]
    assert whole.curve[-1]["max_regret"] == pytest.approx(parts["held_out"]["all"]["mean"], 1e-5)
    (row,) = csv.DictReader((tmp_path / "each.csv").read_text().splitlines())
    assert int(row["game"]) == held_out


def test_each_game_of_a_file_gets_a_row_in_its_order(command, trained, tmp_path):
    np.save(
        tmp_path / "cents.npy", games := np.random.default_rng(0).integers(0, 999, (64, 2, 2, 2))
    )
    flags = [
        f"--players={trained}",
        "--test_games=cents.npy",
        "--per_game=a.csv",
        "--analyses=nash",
    ]
    out, _ = command("evaluate", *flags)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    profile = nngames.load(trained)(np.float32(nngames.normalise(games)))
    for name, expected in {
        "game": range(64),
        "max_regret": nngames.max_regret(games, profile),
        "player_2_action_1": profile.col[:, 0],
    }.items():
        np.testing.assert_allclose([float(row[name]) for row in rows], expected, atol=1e-5)
    assert {row["equilibria"] for row in rows} == {"1", "3"}
    assert "64 2×2 games from the start of cents.npy" in out and "paper" not in out.lower()

    (tmp_path / "a.csv").write_text("my notes")
    assert "a.csv exists" in command("evaluate", *flags, status=1)[1]
    assert (tmp_path / "a.csv").read_text() == "my notes"


def test_each_game_gets_its_kind_of_closest_equilibrium():
    names = "stag_hunt", "stag_hunt", "prisoners_dilemma", "matching_pennies"
    games = np.stack([np.asarray(nngames.read_game(name), float) for name in names])
    played = np.array([[1, 0], [0, 1], [0, 1], [0.5, 0.5]])

    def concept(chunk):
        return (played.take(range(len(chunk)), 0, mode="clip"),) * 2

    assert {k: v.tolist() for k, v in selection_per_game(concept, games, 0).items()} == {
        "equilibria": [3, 3, 1, 1],
        "risk_dominant": [0, 1, 1, 1],
        "payoff_dominant": [1, 0, 1, 1],
        "mixed": [0, 0, 0, 1],
    }


def test_all_regrets_of_a_game_are_in_units_of_payoff():
    games = np.asarray(nngames.read_game("prisoners_dilemma"))[None]
    cooperate, defect = (lambda g, k=k: [np.eye(2)[[k] * len(g)]] * 2 for k in range(2))
    columns = per_game(cooperate, games, defect)
    assert (columns["regret_1"], columns["regret_against_1"]) == (5 - 3, 1 - 0)


@pytest.fixture
def contrary(tmp_path, monkeypatch):
    """A user's opponent in NumPy, whose play only the game itself tells: its worst mean payoff."""
    (tmp_path / "mine.py").write_text(
        "import numpy as np\n"
        "def play(games):\n"
        "    means = games[:, 0].mean(2), games[:, 1].mean(1)\n"
        "    return [np.eye(2)[mean.argmin(1)] for mean in means]\n"
    )
    monkeypatch.setattr(entrants, "_imported", {})
    monkeypatch.setattr(play_ahead, "_BLOCK_GAMES", 16 * 70)
    return f"{tmp_path / 'mine.py'}:play"


def test_networks_learn_to_answer_an_opponent_wherever_they_stop(tiny, contrary, tmp_path, caplog):
    whole = train(tiny(against=contrary, steps=1500, checkpoint_every=1500), tmp_path / "whole")
    for steps in (100, 1500):
        stopped = train(
            tiny(against=contrary, steps=steps, checkpoint_every=1500), tmp_path / "run"
        )
    chex.assert_trees_all_equal(whole.params, stopped.params)

    games = fresh_games(64, 2)
    row, col = whole(games)
    worst = games[:, 0].mean(2).argmin(1), games[:, 1].mean(1).argmin(1)
    replies = games[range(64), 0, :, worst[1]].argmax(1), games[range(64), 1, worst[0]].argmax(1)
    shares = [np.mean(own.argmax(1) == best) for own, best in zip((row, col), replies, strict=True)]
    seats = report(tmp_path / "run", "against")["against"]["players"]
    assert [seat["best_reply"] for seat in seats.values()] == shares
    assert min(shares) > 0.75  # Seeds give 0.84 to 0.94, and answering uniform play gives 0.69.
    assert "collapsed" not in caplog.text

    entrants._imported.clear()  # A stored run names a file, and cannot make anybody run it.
    assert report(tmp_path / "run", "against")["against"]["players"] == seats
    assert "To run it, give --config=" in caplog.text and not entrants._imported


def test_a_run_keeps_its_opponents_weights(tiny, trained, tmp_path):
    rival = shutil.copytree(trained, tmp_path / "rival")
    config = tiny(steps=1).to_dict() | {"against": f"{rival}, uniform"}
    train(config, tmp_path / "run")
    shutil.rmtree(rival)
    found = origin.find(config, tmp_path / "run")
    games = fresh_games(64, 2)
    mean = (np.array(nngames.load(trained)(games)) + 0.5) / 2
    np.testing.assert_allclose(found.inputs.opponents(found.settings)(games), mean, atol=1e-6)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"against": "levl_1"}, "Did you mean level_1"),
        ({"against": "trace,"}, "an empty name"),
        ({"against": "3x3"}, "The opponent 3x3 cannot play 2×2 games"),
        ({"against": "level_1", "tree": "entry"}, "level_1 cannot play entry games"),
        ({"against": "nowhere.py:play"}, "no file nowhere.py"),
        ({"against": "trace", "loss__joint": True}, "A joint solver has no opponent"),
        ({"games": "nowhere.npy"}, "no file of games nowhere.npy"),
        ({"games": "one.npy"}, "at least two different games"),
        ({"games": "one.npy", "sampler": "zero_sum"}, "takes the place of the sampler"),
    ],
)
def test_bad_inputs_are_refused_before_any_folder_is_made(
    tiny, tmp_path, monkeypatch, fields, message
):
    monkeypatch.chdir(tmp_path)
    np.save("one.npy", np.ones((5, 2, 2, 2)))
    with pytest.raises(InputError, match=message):
        train(tiny(**fields), "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_against_level_1_the_row_network_learns_level_2(command, tmp_path):
    flags = ["--config.against=level_1", "--config.steps=5000", "--workdir=run", "--noreport"]
    command("train", "--config=quick_3x3", *flags)
    games = fresh_games(4096, 3)
    learned = nngames.load(tmp_path / "run")(games).row.argmax(1)
    assert np.mean(learned == solvers.level_k(games, 2).row.argmax(1)) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fields", "shape"),
    [
        ({"shapes": "2x3x2", "against": "level_2,any", "loss.opponent": "realised"}, (3, 2, 3, 2)),
        ({"tree": "entry", "against": "logit"}, (2, 3)),
        ({"against": "maxmin"}, (2, 2, 2)),
    ],
)
def test_several_devices_match_one_on_own_games_and_opponents(
    command, tiny, tiny_flags, tmp_path, fields, shape
):
    np.save(file := tmp_path / "games.npy", np.random.default_rng(0).integers(0, 9, (300, *shape)))
    fields |= {"games": str(file)}
    flags = [*tiny_flags, *(f"--config.{name}={value}" for name, value in fields.items())]
    flags.append("--analyses=against,own_games")
    out, _ = command("sweep", *flags, "--seeds=0,1", "--devices=4", "--workdir=many", "--games=64")
    alone = train(tiny(seed=1, **fields), tmp_path / "one")
    together = nngames.load(tmp_path / "many" / "seed_1")
    chex.assert_trees_all_close(together.params, alone.params, atol=1e-5)
    assert "Play against" in out and "The file's two parts" in out
