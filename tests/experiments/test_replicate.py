import json

import pytest

from experiments.cli import configs
from experiments.replication import plan
from nngames.report import paper


def test_the_paper_scale_is_the_published_settings():
    runs = plan.runs(plan.SCALES["paper"])
    assert paper.VALUES.keys() < runs.keys()
    for name in ("baseline_5x5", "robustness:online", "robustness:asymmetric"):
        assert runs[name.split(":")[-1]] == configs.load(name)


def test_the_laptop_scale_keeps_the_method_and_the_total_decay():
    published = plan.runs(plan.SCALES["paper"])
    for name, run in plan.runs(plan.SCALES["laptop"]).items():
        scaled = {"steps", "optimizer.decay", "network.depth", "network.width", "network.col_width"}
        assert run.changes_from(published[name]).keys() <= scaled
        assert run.steps * run.batch_size == 2**23
        assert run.optimizer.decay**run.steps == pytest.approx(
            published[name].optimizer.decay ** 2**23
        )


def test_a_subset_is_reported_and_one_failure_loses_nothing(command, tmp_path):
    (tmp_path / "all").mkdir()
    (tmp_path / "all" / "online").write_text("in the way")
    flags = ["--scale=smoke", "--workdir=all"]
    out, err = command("replicate", *flags, "--only=online,0,subspace_b,seed_1,2", status=1)
    assert "Roughly" in out and "not run" in out and "as the warnings above say: online." in err
    report = json.loads((tmp_path / "all" / "report.json").read_text())
    assert list(report["runs"]) == ["baseline_2x2", "baseline_4x4", "subspace_b", "seed_1"]
    assert report["independence"]["2×2 and 4×4"]["all"]["count"] > 0
    between = report["runs"]["seed_1"]["baseline"]["distance"]["all"]["mean"]
    assert report["seed_distance"]["all"]["mean"] == pytest.approx(between)
    assert "<td>0.158</td>" in (tmp_path / "all" / "report.html").read_text()

    _, err = command("evaluate", "--workdir=all", status=1)
    assert "not only in seed" in err
    out, _ = command("replicate", *flags, "--only=0", "--list")
    assert "100%" in out and "Roughly 0 s" in out
