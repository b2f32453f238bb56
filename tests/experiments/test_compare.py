import csv
import dataclasses
import json
import shutil

import numpy as np
import pytest
from scipy import stats

import nngames
from experiments.compare.page import write_comparison
from experiments.sweep.axes import folder_name, parse_axes, points
from nngames import InputError, pinned
from nngames.analyses.analysis import Options
from nngames.runs.reporting import Request, report_run

SHORT = Request(Options(64), progress=False)


def sheet(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def store(players, folder, shift=0.0, step=60, **fields):
    """A run's weights, under another config and with the row's first action made likelier."""
    row = dict(players.params[0])
    row["Dense_2"] = {**row["Dense_2"], "bias": row["Dense_2"]["bias"] + np.float32([shift, 0])}
    params, config = (row, players.params[1]), players.config | fields
    changed = dataclasses.replace(players, params=params, config=config, step=step)
    nngames.save(changed, folder / "players.safetensors")
    games = nngames.evaluation.fresh_games(64, 2)
    return float(nngames.max_regret(games, changed(games)).mean())


def test_finished_seeds_are_averaged_on_the_same_games_and_others_are_listed(trained, tmp_path):
    players, runs, hostile = nngames.load(trained), tmp_path / "runs", "=1+<b>$_\\x$"
    plain = [store(players, runs / "a" / str(seed), seed, seed=seed) for seed in range(3)]
    other = store(players, runs / "b", 4, sampler="zero_sum", extra={"note": hostile})
    store(players, runs / "a" / "behind", 9, step=59, seed=3)
    shutil.copytree(runs / "a" / "0", runs / "copy")
    shutil.copytree(runs / "b", runs / "damaged")
    (runs / "damaged" / "players.safetensors").write_bytes(b"no weights")
    write_comparison([runs, runs / "b"], tmp_path, SHORT, ["nash.all.mean"])

    first, second = sheet(tmp_path / "comparison.csv")
    low, high = stats.t.interval(0.95, 2, np.mean(plain), stats.sem(plain))
    assert list(first) == ["sampler", "extra.note", "seeds", "max_regret", "max_regret_half_width"]
    assert (first["sampler"], first["seeds"], second["seeds"]) == ("uniform", "3", "1")
    assert float(first["max_regret"]) == pytest.approx(np.mean(plain))
    assert float(first["max_regret_half_width"]) == pytest.approx((high - low) / 2, 1e-4)
    assert float(second["max_regret"]) == pytest.approx(other)
    assert second["max_regret_half_width"] == "" and second["extra.note"] == "'" + hostile

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "at step 59 of 60" in page and "same settings and seed" in page and "is damaged" in page
    assert (
        "<b>" not in page
        and r"\textbackslash{}x" in (tmp_path / "tables/comparison.tex").read_text()
    )
    drawn = sheet(tmp_path / "figures" / "by_sampler.csv")[0]
    assert (drawn["x"], drawn["y"]) == ("uniform", first["max_regret"])


def test_a_test_on_the_games_of_training_is_marked(trained, uniform_games, unrendered, tmp_path):
    for name, count in [("own", 64), ("copy", 64), ("other", 65)]:
        np.save(tmp_path / f"{name}.npy", uniform_games(count, 2))
    file, run = tmp_path / "own.npy", tmp_path / "run"
    store(nngames.load(trained), run, games=pinned.pin(str(file), file))
    for source, is_marked in [
        ("", False),
        (tmp_path / "copy.npy", True),
        (tmp_path / "other.npy", False),
    ]:
        request = Request(Options(64, ["nash"], test_games=source), progress=False)
        write_comparison([run], tmp_path, request, ["nash.all.mean"])
        report_run(run, request)
        for folder in (tmp_path, run):
            assert ("most of the" in (folder / "report.html").read_text("utf-8")) == is_marked


def test_a_path_that_no_run_has_is_refused(trained, tmp_path):
    with pytest.raises(InputError, match=r"No run has a number at nash\.all\.maen"):
        write_comparison([trained], tmp_path, SHORT, ["nash.all.maen"])


def test_a_grid_and_the_names_of_its_folders():
    grid = points(parse_axes(["steps=1, 2,1", 'config.against="a/b,c",d']))
    assert [tuple(point.values()) for point in grid] == [
        ("1", "a/b,c"),
        ("1", "d"),
        ("2", "a/b,c"),
        ("2", "d"),
    ]
    assert folder_name(grid[1]) == "against=d+steps=1"
    names = {folder_name({"games": name}) for name in ("a/b", "a_b", "a b", "../" * 99)}
    assert len(names) == 4 and all("/" not in name and len(name) < 200 for name in names)


@pytest.mark.parametrize(
    ("specs", "message"),
    [
        (["steps"], "names no values"),
        (["steps="], "names no values"),
        (["steps=1", "steps=2"], "names steps twice"),
        ([f"{name}={','.join(map(str, range(40)))}" for name in "ab"], "1,600 settings"),
    ],
)
def test_a_bad_grid_is_refused(specs, message):
    with pytest.raises(InputError, match=message):
        parse_axes(specs)


@pytest.mark.slow
def test_a_sweep_trains_a_grid_resumes_and_compares(command, tiny, tiny_flags, tmp_path):
    over = ["--over=network.width=8,1.6e1", "--over=optimizer.learning_rate=0.5,1e30"]
    flags = [*tiny_flags, *over, "--seeds=0,1", "--workdir=grid", "--games=64", "--analyses=nash"]
    _, err = command("sweep", *flags, status=1)
    assert err.count("Training in") == 2 and "4 of 8 runs failed" in err
    rows = sheet(tmp_path / "grid" / "comparison.csv")
    assert [(row["network.width"], row["seeds"]) for row in rows] == [("8", "2"), ("16", "2")]
    assert len(json.loads((tmp_path / "grid/report.json").read_text())["about"]["left_out"]) == 4

    run = tmp_path / "grid" / "network.width=16+optimizer.learning_rate=0.5" / "seed_1"
    assert nngames.load(run).config == tiny(seed=1).to_dict()
    assert command("sweep", *flags, status=1)[1].count("is finished") == 4
    command("compare", "grid", "--workdir=again", "--games=64")
    assert sheet(tmp_path / "again" / "comparison.csv") == rows
    assert "network.width" in command("evaluate", "--workdir=grid", *flags[-2:])[0]
    command("frontier", "--workdirs=grid/network.width=8+optimizer.learning_rate=0.5")


@pytest.mark.slow
def test_commands_load_a_users_network_from_its_config(command, tiny_flags, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from nngames.players import NETWORKS, dense\n"
        "def get_config():\n"
        "    NETWORKS['flat'] = lambda x, n, _: dense(x.ravel(), n)\n"
        "    return {'network': {'name': 'flat'}}\n"
    )
    command("train", "--config=mine.py", *tiny_flags[1:], "--workdir=run", "--noreport")
    assert "give its file as --config" in command("evaluate", "--workdir=run", status=1)[1]
    for words in [
        "evaluate --workdir=run --games=64 --analyses=nash",
        "play --game=chicken --players=run",
        "tournament --entrants=run,uniform --shapes=2x2 --games=64 --samplers=uniform",
        "compare run --games=64",
    ]:
        assert "Left out" not in command(*words.split(), "--config=mine.py")[1]
