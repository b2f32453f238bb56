"""The commands that answer the paper's open questions, at a tiny size."""

import dataclasses
import json

import jax
import numpy as np
import pytest

import nngames


def report(folder):
    assert 'src="data:image/png' in (folder / "report.html").read_text(encoding="utf-8")
    return json.loads((folder / "report.json").read_text())


@pytest.mark.slow
def test_rules_compares_two_methods_over_their_snapshots(command, tiny_flags, tmp_path):
    out, _ = command("rules", "--seeds=0", "--games=64", *tiny_flags[1:])
    runs = report(tmp_path / "runs" / "rules")["runs"]
    assert "The logit limit" in out and "Uniform play" in out
    assert runs["ours"]["rules_over_time"]["step"] == [1, 2, 3, 6, 10, 18, 32, 56, 60]
    kept = tmp_path / "runs/rules/paper/seed_0/snapshots/step_18.safetensors"
    assert nngames.load(kept).step == 18


@pytest.mark.slow
def test_noise_crosses_the_losses_with_entropy_and_has_a_control(command, tiny_flags, tmp_path):
    out, _ = command("noise", "--noises=0,0.5", "--games=64", *tiny_flags[1:])
    runs = report(tmp_path / "runs" / "noise")["runs"]
    assert {"linear_0p5", "squared_0p5", "linear_0"} < set(runs)
    configs = [run["about"]["config"] for run in runs.values()]
    designs = {
        (c["loss"]["name"], c["loss"]["entropy"] > 0, c["network"]["noise"]) for c in configs
    }
    assert len(designs) == 8 and "Squared regret, with entropy, as noise goes from 0 to" in out
    assert all(0 < run["signals"]["mean"] < run["signals"]["uniform"] for run in runs.values())


@pytest.mark.slow
def test_people_fits_every_model_to_both_roles_of_lopsided_games(command, tiny_flags, tmp_path):
    random = np.random.default_rng(0)
    games = [
        {"A": a, "B": b, "row_counts": [5, 1, 2], "col_counts": [3, 4]}
        for a, b in random.integers(0, 9, (4, 2, 3, 2)).tolist()
    ]
    huge = np.eye(11).tolist()
    games.append({"A": huge, "B": huge, "row_counts": [1] * 11, "col_counts": [0] * 11})
    (tmp_path / "<data>.json").write_text(json.dumps(games))
    _, err = command("people", "--data=<data>.json", "--workdir=out", "--seeds=0", *tiny_flags[1:])
    numbers = report(tmp_path / "out")
    assert "Left out 1 games (11×11)" in err and numbers["about"]["choices"] == 60
    assert "<data>" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for name in ("uniform", "nash", "logit", "level_k", "networks"):
        assert 0 < numbers["models"][name]["mse"] < 1 and numbers["models"][name]["loss"] > 0.5


@pytest.fixture
def dominant_choices(tmp_path):
    """Two symmetric games with a dominant action, and a larger one. People choose at random."""
    payoffs = [[[3, 0], [4, 1]], [[4, 3], [1, 0]], np.eye(3).tolist()]
    games = [
        {"A": a, "B": np.transpose(a).tolist(), "row_counts": counts, "col_counts": counts}
        for a in payoffs
        for counts in [[5] * len(a)]
    ]
    (tmp_path / "data.json").write_text(json.dumps(games))
    return "--data=data.json"


@pytest.mark.slow
def test_people_takes_trained_players_and_trains_none(command, dominant_choices, tmp_path):
    out, err = command("people", dominant_choices, "--workdir=out", "--players=2x2")
    assert "Left out 1 games (3×3): the players do not play them." in err
    assert "Give --players several" in out and "fitted step" not in out
    assert not list(tmp_path.glob("out/*/seed_*"))
    earnings = json.loads((tmp_path / "out" / "report.json").read_text())["earnings"]
    by_hand = {"people": (2 + 2) / 8, "network_against_people": 6 / 8, "two_networks": (1 + 4) / 8}
    assert {key: earnings[key]["mean"] for key in by_hand} == pytest.approx(by_hand, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--players=2x2,3x3"], "games are 2×2, 3×3, and no shape suits all the players"),
        (["--players=2x2", "--seeds=1"], "Leave out --seeds and --config"),
    ],
)
def test_people_refuses_players_that_it_cannot_use(command, dominant_choices, flags, message):
    assert message in command("people", dominant_choices, *flags, status=1)[1]


@pytest.mark.slow
def test_people_keeps_each_files_report_and_marks_collapsed_players(
    command, dominant_choices, tmp_path
):
    players = nngames.load("paper_2x2")
    blank = dataclasses.replace(players, params=jax.tree.map(np.zeros_like, players.params))
    nngames.save(blank, tmp_path / "blank")
    out, _ = command("people", dominant_choices, "--players=2x2,blank")
    assert "ignores the game: 1 of 2" in out
    first = json.loads((tmp_path / "runs/people/report.json").read_text())
    assert first["without_collapsed"]["earnings"]["two_networks"]["mean"] == pytest.approx(
        5 / 8, abs=0.005
    )

    data = tmp_path / "data.json"
    data.write_text(data.read_text().replace("[5, 5]", "[5, 6]"))
    assert "runs/people-" in command("people", dominant_choices, "--players=2x2,blank")[0]
    assert json.loads((tmp_path / "runs/people/report.json").read_text()) == first


@pytest.mark.slow
def test_dynamic_answers_its_three_questions_beside_a_control(command, tiny_flags, tmp_path):
    sizes = ["--seeds=0", "--games=64", "--fixed_games=2", "--starts=2"]
    flags = [*sizes, *tiny_flags[1:], "--config.network.depth=1", "--config.checkpoint_every=60"]
    out, _ = command("dynamic", *flags, XLA_FLAGS="--xla_backend_optimization_level=0")
    numbers = report(tmp_path / "runs" / "dynamic")
    assert "Forward induction says 3, and the logit limit 2.00" in out
    assert "Brandts-Holt 4, the probability of the intuitive message: logit limit 0.00" in out
    assert numbers["outside_option"]["logit"]["yields_up_to_at_0"] < 9
    for feedback in ("whole", "each_set", "played"):
        result = numbers["centipede_6"][feedback]
        assert list(result["across"]["off_path"]) == ["all", *"123456"]
        assert result["across"]["max_regret"] != result["control"]["max_regret"] > 0
        run = nngames.load(tmp_path / f"runs/dynamic/beer_quiche_{feedback}/seed_0")
        assert run.config["loss"]["feedback"] == feedback
