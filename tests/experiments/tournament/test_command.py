import json

import pytest

MINE = """
import numpy as np

def first(games):
    games[:] = 0  # Must not reach the others.
    return [np.eye(2)[np.zeros(len(games), int)]] * 2

def heavy(games):
    return [np.ones((len(games), 2))] * 2

def broken(games):
    raise SystemExit("<b>")
"""


def test_every_pair_meets_and_faulty_entrants_are_named(command, tmp_path):
    (tmp_path / "$m$.py").write_text(MINE)
    names = "$m$.py:first,uniform,level_1,uniform,2x2,3x3,$m$.py:heavy,$m$.py:broken"
    flags = ["--shapes=2x2", "--games=512", "--samplers=uniform,zero_sum", "--workdir=out"]
    _, err = command("tournament", f"--entrants={names}", *flags)
    numbers = json.loads((tmp_path / "out" / "report.json").read_text())
    assert list(numbers["about"]["left_out"]) == ["3x3", "$m$.py:heavy", "$m$.py:broken"]
    assert "Left out $m$.py:heavy. A solution concept must" in err
    assert "<b>" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    payoffs, zero_sum = numbers["payoffs"], numbers["samplers"]["zero_sum"]["payoffs"]
    assert payoffs["uniform"]["uniform #2"]["mean"] == pytest.approx(0, abs=1e-12)
    assert payoffs["level_1"]["uniform"]["mean"] == pytest.approx(
        0.5, abs=0.03
    )  # E|x| on a sphere.
    assert zero_sum["2x2"]["level_1"]["mean"] == pytest.approx(-zero_sum["level_1"]["2x2"]["mean"])
    assert numbers["regrets"]["level_1"]["uniform"]["mean"] < 1e-12


@pytest.mark.parametrize(
    ("flag", "message"),
    [("--entrants=trace,logti", "Did you mean logit"), ("--shapes=2x2x2", "two players")],
)
def test_a_mistake_stops_it_before_any_work(command, tmp_path, flag, message):
    assert message in command("tournament", flag, status=1)[1] and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_by_default_it_trains_two_seeds_and_plays_four_classes(command, tiny_flags, tmp_path):
    out, _ = command("tournament", "--games=64", *tiny_flags[1:])
    numbers = json.loads((tmp_path / "runs" / "tournament" / "report.json").read_text())
    assert len(numbers["samplers"]) == 4 and not numbers["about"]["left_out"]
    assert numbers["payoffs"]["seed_1"]["trace"] != numbers["payoffs"]["seed_2"]["trace"]
    assert "Common-interest games: no entrant earns more" in out


def test_each_entrant_runs_its_own_code_and_each_tournament_keeps_its_report(command, tmp_path):
    for name, pick in [("ann", "argmax"), ("bob", "argmin")]:
        (tmp_path / name).mkdir()
        (tmp_path / name / "bot.py").write_text("from strategy import play\n")
        (tmp_path / name / "strategy.py").write_text(
            "import numpy as np\n"
            "def play(games):\n"
            "    means = games[:, 0].mean(2), games[:, 1].mean(1)\n"
            f"    return [np.eye(2)[mean.{pick}(1)] for mean in means]\n"
        )
    flags = ["--shapes=2x2", "--games=512", "--samplers=uniform"]
    command("tournament", "--entrants=ann/bot.py:play,bob/bot.py:play,uniform", *flags)
    out, _ = command("tournament", "--entrants=level_1,uniform", *flags)
    assert "Full report: runs/tournament-" in out
    payoffs = json.loads((tmp_path / "runs/tournament/report.json").read_text())["payoffs"]
    ann, bob = (payoffs[f"{name}/bot.py:play"]["uniform"]["mean"] for name in ("ann", "bob"))
    assert ann == pytest.approx(0.5, abs=0.03) and bob == pytest.approx(-ann)
