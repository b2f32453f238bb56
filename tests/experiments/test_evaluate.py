"""`evaluate --players`. The tests of `train` cover reports in a run's own folder."""

import dataclasses
import json
import shutil

import pytest

import nngames
from nngames.analyses.page import findings
from nngames.evaluation.options import Options
from nngames.report.results import Results
from nngames.runs.records import read_metrics
from nngames.runs.reporting import Request, report_players

pytestmark = pytest.mark.usefixtures("unrendered")
SHORT = Request(Options(64, ["nash", "dynamics"]), progress=False)


def test_a_run_and_its_lone_file_keep_their_curve(trained, unsigned, tmp_path, monkeypatch):
    before = sorted(trained.iterdir())
    of_run = report_players(trained, tmp_path / "run", SHORT)
    assert of_run["dynamics"]["curves"]["step"] == [line["step"] for line in read_metrics(trained)]
    assert sorted(trained.iterdir()) == before

    monkeypatch.chdir(tmp_path)
    shutil.copy(trained / "players.safetensors", "2x2")  # It hides the shipped players.
    of_file = report_players("2x2", tmp_path / "file", SHORT)
    assert of_file["nash"] == of_run["nash"] and of_file["dynamics"] == of_run["dynamics"]
    (tmp_path / "bare").write_bytes(unsigned(trained / "players.safetensors"))
    assert "dynamics" not in report_players("bare", tmp_path / "of_bare", SHORT)


@pytest.mark.parametrize(("name", "target"), [("paper_2x2", 0.005), ("paper_3x3_narrow", 0.018)])
def test_the_papers_baselines_ship_with_their_curves(tmp_path, name, target):
    report = report_players(name, tmp_path, SHORT)
    steps = report["dynamics"]["curves"]["step"]
    assert steps[0] == 1 and 0.89 < steps[-1] / report["about"]["step"] <= 1  # 20 in a decade.
    assert report["dynamics"]["curves"]["max_regret"][-1] < target


def test_a_report_compares_its_compute_with_the_papers(tmp_path):
    report = report_players("paper_2x2", tmp_path, SHORT)
    papers = 6 * 926_724 * 2**30  # Six operations for each weight and game.
    for flops, words in {
        papers: "the same compute",
        papers / 4567: "4,600 times the compute",
    }.items():
        report["about"]["flops"] = flops
        assert findings(Results(report))[-1].endswith(f", with {words}.")


def test_other_players_never_replace_a_runs_report(command, trained):
    _, err = command("evaluate", "--players=2x2", f"--workdir={trained}", status=1)
    assert "holds a run" in err


def test_two_files_of_one_name_get_a_report_each(command, tmp_path):
    for folder, name in [("a", "2x2"), ("b", "joint_2x2"), ("a", "2x2")]:
        nngames.save(nngames.load(name), tmp_path / folder / "players.safetensors")
        flags = [f"--players={folder}/players.safetensors", "--games=64", "--analyses=classics"]
        command("evaluate", *flags)
    reports = [json.loads(path.read_text()) for path in tmp_path.glob("runs/**/report.json")]
    checksums = sorted(nngames.load(name).checksum for name in ("2x2", "joint_2x2"))
    assert sorted(report["about"]["sha256"] for report in reports) == checksums


@pytest.mark.parametrize("config", [{}, {"seed": 3}])
def test_players_with_hardly_a_config_are_evaluated_and_claim_no_cost(trained, tmp_path, config):
    nngames.save(dataclasses.replace(nngames.load(trained), config=config), tmp_path / "bare")
    bare, whole = (report_players(s, tmp_path / "out", SHORT) for s in (tmp_path / "bare", trained))
    assert bare["nash"] == whole["nash"] and "flops" not in bare["about"]
