import csv
import dataclasses
import itertools
import json
import shutil
from pathlib import Path

import jax
import numpy as np
import pytest
from scipy import stats

import nngames
from experiments.compare.ordering import scale_of, sort_key
from experiments.compare.page import write_comparison
from nngames import InputError
from nngames.analyses.page import summary
from nngames.evaluation.options import Options
from nngames.games.datasets import read_games
from nngames.runs.reporting import Request, report_folder
from nngames.system import digests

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
    results = [f"max_regret{ending}" for ending in ("", "_half_width", "_low", "_high")]
    assert list(first) == ["sampler", "extra.note", "seeds", *results]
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


def numbers_in(folder):
    return json.loads((folder / "report.json").read_text())


def test_games_that_any_run_trained_on_are_left_out_for_all(
    trained, uniform_games, unrendered, tmp_path
):
    games, players, seen = uniform_games(64, 2), nngames.load(trained), []
    np.save(tmp_path / "test.npy", 100 * games + 5)
    for name, start in [("a", 0), ("b", 10)]:
        np.save(file := tmp_path / f"{name}.npy", games[start : start + 20])
        store(players, tmp_path / "runs" / name, games=digests.with_digest(str(file), file))
        seen += list(start + np.flatnonzero(~read_games(file, (2, 2), split=1).is_held_out))
    request = Request(Options(64, test_games=tmp_path / "test.npy"), progress=False)
    write_comparison([tmp_path / "runs"], tmp_path, request, ["nash.all.mean"])

    new = np.delete(games, seen, 0)
    expected = float(nngames.max_regret(new, players(new)).mean())
    found = [float(row["max_regret"]) for row in sheet(tmp_path / "comparison.csv")]
    assert found == pytest.approx([expected] * 2, abs=1e-5)
    assert f"leaving out {len(set(seen))} that" in numbers_in(tmp_path)["about"]["tested_on"][0]


@pytest.fixture
def one_collapsed(trained, tmp_path):
    """Two healthy seeds and one whose row always takes its first action, with their MaxReg."""
    shifts = enumerate([0, 1000, 1])
    players = nngames.load(trained)
    return [store(players, tmp_path / f"runs/a/seed_{seed}", x, seed=seed) for seed, x in shifts]


def test_a_comparison_counts_collapsed_seeds_and_leaves_them_out_alongside(
    trained, one_collapsed, tmp_path
):
    other = store(nngames.load(trained), tmp_path / "runs/b", batch_size=8)
    write_comparison([tmp_path / "runs"], tmp_path, SHORT, ["nash.all.mean"])
    keys = "collapsed", "max_regret", "max_regret_without_collapsed"
    found = [[float(row[key]) for key in keys] for row in sheet(tmp_path / "comparison.csv")]
    without = np.mean(one_collapsed[::2])
    np.testing.assert_allclose(
        found, [[0, other, other], [1, np.mean(one_collapsed), without]], 1e-6
    )

    assert (
        f"without collapsed seeds & 2 & 0 & {without:.4f}"
        in (tmp_path / "tables/comparison.tex").read_text()
    )
    drawn = sheet(tmp_path / "figures/by_batch_size.csv")
    (point,) = (row for row in drawn if row["series"].endswith("without collapsed seeds"))
    assert float(point["y"]) == pytest.approx(without)


def test_a_sweeps_report_does_so_too(one_collapsed, unrendered, tmp_path):
    numbers = report_folder(folder := tmp_path / "runs/a", Request(Options(64, ["nash"])))
    assert numbers["about"]["collapsed_seeds"] == [1]
    assert numbers["nash"]["all"]["mean"] == pytest.approx(np.mean(one_collapsed))
    without = np.mean(one_collapsed[::2])
    assert numbers["without_collapsed"]["nash"]["all"]["mean"] == pytest.approx(without)
    assert "included: 1 of 3" in (folder / "tables/nash.tex").read_text()
    assert f"{without:.4f}" in (folder / "tables/nash_without_collapsed.tex").read_text()
    assert f"{without:.4f}" in summary(numbers)
    assert "has collapsed" in (folder / "seed_1/report.html").read_text("utf-8")


def test_init_counts_by_its_weights_and_not_by_its_name(tiny, trained, unrendered, tmp_path):
    players = nngames.load(trained)
    for seed, (name, shift) in enumerate([("one", 0), ("copy", 0), ("one", 1)]):
        store(players, tmp_path / name, shift)
        config = tiny(init=tmp_path / name, seed=seed)
        nngames.train(config, tmp_path / f"runs/seed_{seed}", progress=False)
    write_comparison([tmp_path / "runs"], tmp_path, SHORT, ["nash.all.mean"])
    settings = numbers_in(tmp_path)["settings"]
    assert sorted(setting["seeds"] for setting in settings) == [[0, 1], [2]]
    assert len({setting["fields"]["init"] for setting in settings}) == 2

    shutil.rmtree(tmp_path / "runs/seed_2")
    assert report_folder(tmp_path / "runs", Request(Options(64, ["nash"])))["about"]["seeds"] == [
        0,
        1,
    ]


def test_only_the_same_question_replaces_a_comparison(trained, unrendered, tmp_path):
    for name, size in zip("abc", (4, 8, 16), strict=True):
        store(nngames.load(trained), tmp_path / name, batch_size=size)

    def ask(names, is_default):
        folders = [tmp_path / name for name in names]
        write_comparison(folders, tmp_path / "out", SHORT, ["nash.all.mean"], is_default=is_default)
        sheets = sorted(tmp_path.glob("out*/**/comparison.csv"), key=lambda path: len(str(path)))
        return [[row["batch_size"] for row in sheet(path)] for path in sheets]

    assert ask("ab", True) == ask("ba", True) == [["4", "8"]]
    assert ask("ac", True) == ask("ac", True) == [["4", "8"], ["4", "16"]]
    assert ask("bc", False) == [["8", "16"], ["4", "16"], ["4", "8"]]


@pytest.mark.parametrize(
    ("path", "nearest"),
    [
        ("nash.all.maen", "nash.all.mean"),
        ("nsah.all.mean", "nash.all.mean"),
        ("nash.no_pure", "nash.no_pure.p90"),
        ("risk_dominant", "selection.risk_dominant"),
    ],
)
def test_a_path_that_no_run_has_is_refused_with_the_nearest(trained, tmp_path, path, nearest):
    with pytest.raises(InputError, match=f"No run has a number at {path}. The nearest .*{nearest}"):
        write_comparison([trained], tmp_path, SHORT, [path])


def test_a_figure_has_names_units_seeds_and_intervals_within_bounds(trained, tmp_path):
    players, path = nngames.load(trained), "classics.stag_hunt.row.0"
    for sampler in ("covariant:0.5", "uniform", "covariant:-0.5", "covariant:0.25"):
        for seed, shift in enumerate([-3, 3]):
            store(
                players, tmp_path / f"runs/{sampler[-4:]}{seed}", shift, sampler=sampler, seed=seed
            )
    name = "A name for the stag that is much too long for one line"
    renames = [f"{path}={name}", "sampler=Kind = of game"]
    write_comparison([tmp_path / "runs"], tmp_path, SHORT, [path], renames=renames)

    rows = sheet(tmp_path / "comparison.csv")
    assert [row["sampler"][-4:] for row in rows] == ["-0.5", "form", "0.25", ":0.5"]
    assert float(rows[0][f"{path}_half_width"]) > 1
    assert (rows[0][f"{path}_low"], rows[0][f"{path}_high"]) == ("0", "1")
    drawn = sheet(tmp_path / "figures/by_sampler.csv")
    assert {row["panel"] for row in drawn} == {f"1. {name} (probability)"}
    assert all(0 <= float(row["y"]) <= 1 for row in drawn)
    dots = [(float(row["x"]), float(row["y"])) for row in drawn if row["series"].endswith("seeds")]
    seeds = numbers_in(tmp_path)["settings"][0]["measures"][path]["seeds"]
    np.testing.assert_allclose(dots, [(x, y) for x in (-0.5, 0, 0.25, 0.5) for y in seeds], 1e-6)
    latex = (tmp_path / "tables/comparison.tex").read_text("utf-8")
    for text in ("Kind = of game", name, "64 fresh", "2 seeds for each", "(0.0000 to 1.0000)"):
        assert text in latex


@pytest.mark.parametrize(
    ("rename", "message"), [("nash.all.men=A", "Did you mean nash.all.mean"), ("nash", "no new")]
)
def test_a_bad_rename_is_refused(trained, tmp_path, rename, message):
    with pytest.raises(InputError, match=message):
        write_comparison([trained], tmp_path, SHORT, renames=[rename])


def test_files_are_in_the_order_of_their_sizes(trained, uniform_games, unrendered, tmp_path):
    for name, count in {"small": 20, "large": 50}.items():
        np.save(file := tmp_path / f"{name}.npy", -uniform_games(count, 2))
        store(nngames.load(trained), tmp_path / name, games=digests.with_digest(str(file), file))
    write_comparison([tmp_path / "large", tmp_path / "small"], tmp_path, SHORT, ["nash.all.mean"])
    assert [Path(row["games"]).stem for row in sheet(tmp_path / "comparison.csv")] == [
        "small",
        "large",
    ]


def test_texts_are_in_the_order_of_their_numbers():
    for texts in [
        ["inequity:-1,0", "inequity:.25,0", "inequity:0.3,0", "inequity:0.3,0.05", "inequity:2,0"],
        ["altruism:-0.5", "own", "altruism:1e-2", "altruism:1/3", "inequity:1,0"],
        ["2x2", "2x10", "10x2", "run-9", "run-10"],
    ]:
        keys = [sort_key(text, scale_of(texts)) for text in texts]
        assert all(first < second for first, second in itertools.pairwise(keys))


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


def test_each_weights_file_is_a_setting_of_its_own(trained, unrendered, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    players, games = nngames.load(trained), nngames.evaluation.fresh_games(64, 2)
    expected = {
        f"runs/{size}": store(players, Path(f"runs/{size}"), batch_size=size) for size in (4, 8)
    }
    for factor in (2, 3):
        scaled = jax.tree.map(lambda weights, factor=factor: factor * weights, players)
        nngames.save(scaled, f"{factor}.safetensors")
        expected[f"{factor}.safetensors"] = float(nngames.max_regret(games, scaled(games)).mean())
    sources = list(map(Path, ["runs", "2.safetensors", "3.safetensors", "./2.safetensors", "2x2"]))
    write_comparison(sources, tmp_path, SHORT, ["nash.all.mean"])

    rows = {row["players"]: row for row in sheet(tmp_path / "comparison.csv")}
    assert float(rows.pop("2x2")["max_regret"]) < 0.01
    assert {name: float(row["max_regret"]) for name, row in rows.items()} == pytest.approx(expected)
    assert [row["batch_size"] for row in rows.values()] == ["", "", "4", "8"]
    curves = {s["fields"]["players"]: s["curves"]["step"] for s in numbers_in(tmp_path)["settings"]}
    assert curves["runs/4"] and not curves["2.safetensors"]
