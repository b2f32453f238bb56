import json
import re
import shutil

import pytest

from experiments.cli import configs
from experiments.replicate.scales import SCALES
from experiments.replicate.study import measure, plan
from nngames.report import paper


def test_the_paper_scale_is_the_published_settings():
    runs = plan(SCALES["paper"])
    assert paper.VALUES.keys() < runs.keys()
    for name in ("baseline_5x5", "robustness:online", "robustness:asymmetric"):
        assert runs[name.split(":")[-1]] == configs.load(name)


def test_the_laptop_scale_keeps_the_method_and_the_total_decay():
    published = plan(SCALES["paper"])
    for name, run in plan(SCALES["laptop"]).items():
        scaled = {"steps", "optimizer.decay", "network.depth", "network.width", "network.col_width"}
        assert run.changes_from(published[name]).keys() <= scaled
        assert min(run.steps / 2**16, run.steps * run.batch_size / 2**23) == 1
        assert run.optimizer.decay**run.steps == pytest.approx(
            published[name].optimizer.decay ** 2**23
        )


@pytest.mark.slow
def test_a_subset_is_reported_and_one_failure_loses_nothing(command, tmp_path):
    (tmp_path / "all").mkdir()
    (tmp_path / "all" / "online").write_text("in the way")
    flags = ["--scale=smoke", "--workdir=all"]
    out, err = command("replicate", *flags, "--only=online,0,subspace_b,seed_1,1,2", status=1)
    assert "Roughly" in out and "as the warnings above say: online." in err
    assert re.search(r"online +failed", out) and re.search(r"halved +not run", out)
    report = json.loads((tmp_path / "all" / "report.json").read_text())
    baselines = ["baseline_2x2", "baseline_3x3", "baseline_4x4"]
    assert list(report["runs"]) == [*baselines, "subspace_b", "seed_1"]
    assert report["independence"]["2×2 and 4×4"]["all"]["count"] > 0
    between = report["runs"]["seed_1"]["baseline"]["distance"]["all"]["mean"]
    assert report["seed_distance"]["all"]["mean"] == pytest.approx(between)

    page = (tmp_path / "all" / "report.html").read_text()
    independence = report["independence"]["2×2 and 3×3"]["several"]["mean"]
    assert f"<td>{independence:.4f}</td>" in page
    published = [paper.VALUES.get(name, {}) for name in report["runs"]]
    published.append(paper.INDEPENDENCE["2×2 and 3×3"])
    assert [v for each in published for v in each.values() if f"<td>{v}</td>" not in page] == []

    _, err = command("evaluate", "--workdir=all", status=1)
    assert "not only in seed" in err
    out, _ = command("replicate", *flags, "--only=0", "--list")
    assert "100%" in out and "Roughly 0 s" in out
    _, err = command("replicate", "--scale=laptop", "--workdir=all", "--only=blind", status=1)
    assert "not trained at this scale" in err and not (tmp_path / "all" / "blind").exists()


def test_a_run_that_cannot_be_evaluated_leaves_the_others(trained, unrendered, tmp_path):
    for name in ("baseline_2x2", "blind"):
        shutil.copytree(trained, tmp_path / name)
    (tmp_path / "baseline_2x2" / "players.safetensors").write_text("damaged")
    numbers, failed = measure(tmp_path, ["baseline_2x2", "halved", "blind"], 1000)
    assert failed == ["baseline_2x2"] and list(numbers["runs"]) == ["blind"]
    assert 0 < numbers["blind_likeliest_distance"]["all"]["mean"] < 1
