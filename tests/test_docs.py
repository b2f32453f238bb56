"""The manual is complete, and its examples run."""

import ast
import csv
import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jax
import pytest

import nngames
from experiments.cli import configs
from nngames.__main__ import COMMANDS
from tests import examples

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md"))]}
PACKAGES = ["", ".games", ".solvers", ".players", ".training", ".evaluation", ".analyses"]
TESTED_ALONE = ("derivatives.md", "own-loop.md", "README.md", "ideas.md")
SHORT_REPORT = ["--games=1000", "--analyses=nash,coordination"]


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def commands():
    """The arguments of each `nngames` command in the manual."""
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    words = (shlex.split(line.removeprefix("srun "), comments=True) for line in lines)
    return list(dict.fromkeys(tuple(each[1:]) for each in words if each[:1] == ["nngames"]))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A folder where `launch.sh` finds this interpreter and installs nothing."""
    monkeypatch.delenv("NNGAMES_VENV", raising=False)  # It names a real environment, as in CI.
    for name in ("launch.sh", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / ".venv" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\n[ "$2" = pip ] || exec {shlex.quote(sys.executable)} "$@"\n')
    python.chmod(0o755)
    return tmp_path


def run(words, folder):
    path = f"{folder / '.venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PATH": path}
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("words", commands(), ids=" ".join)
def test_the_commands_name_real_flags_and_configs(words):
    """The tests of each command run it."""
    name, *flags = words
    assert name in COMMANDS
    paths = [*ROOT.glob(f"experiments/{name}/*.py"), *ROOT.glob("experiments/cli/*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    known = re.findall(r'(?:DEFINE_\w+|count_flag)\(\s*"(\w+)"', source)
    overrides = [flag for flag in flags if flag.startswith("--config.")]
    flags = [flag for flag in flags if flag.startswith("--") and flag not in overrides]
    given = dict(flag[2:].partition("=")[::2] for flag in flags)
    assert [
        flag for flag in given if flag.removeprefix("no") not in known and flag not in known
    ] == []
    configs.load(given.get("config", "quick_2x2"), [o for o in overrides if ".npy" not in o])


@pytest.mark.parametrize(
    "seeds",
    [[], pytest.param(["quick_2x2", "0", "--"], marks=pytest.mark.slow)],
    ids=["train", "sweep"],
)
def test_the_launcher_trains_and_reports(checkout, tiny_flags, seeds):
    flags = [*tiny_flags[1:], "--games=100", "--analyses=classics"]
    assert "Full report" in run(["./launch.sh", *seeds, *flags], checkout)
    assert list((checkout / ".venv").glob("installed-*"))


def test_the_launcher_does_not_ignore_another_python(checkout):
    environment = os.environ | {"PYTHON": "echo"}
    done = subprocess.run("./launch.sh", cwd=checkout, env=environment, capture_output=True)
    assert done.returncode == 1 and b"made with another Python" in done.stderr


@pytest.mark.parametrize("page", ["play.md", "trees.md"])
def test_play_prints_what_its_page_shows(command, page):
    line, shown = blocks(page, "console")[0].removeprefix("$ nngames ").split("\n", 1)
    assert command(*shlex.split(line))[0] == shown


def test_the_readme_shows_the_start_of_that():
    start = blocks("README.md", "console")[0].removesuffix("...\n")
    assert blocks("play.md", "console")[0].startswith(start)


@pytest.mark.parametrize("page", ["README.md", "ideas.md"])
def test_python_prints_what_the_first_pages_show(page):
    assert blocks(page, "pycon") and not examples.failures(PAGES[page])


def test_the_version_is_the_same_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert f"\n## {version}\n" in text("CHANGELOG.md")


@pytest.mark.slow
def test_the_tutorial_runs_and_says_what_happens(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells, names, shown = (
        json.loads((ROOT / "docs/guides/tutorial.ipynb").read_bytes())["cells"],
        {},
        [],
    )
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert cell["outputs"] and all(o["output_type"] != "error" for o in cell["outputs"])
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), "cell", "exec"), names)
        shown.append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
    game, solution, _, play, ours, maximin, shares = shown
    assert all("<table" in result._repr_html_() for result in (game, solution, ours))
    assert min(play.row[1], play.col[1]) > 0.9 and shares["tracing"] > 0.9
    assert maximin["all"]["mean"] > 10 * ours["all"]["mean"]


@pytest.mark.slow
def test_the_extending_example_is_a_config_file(command, tiny_flags, tmp_path):
    (tmp_path / "mine.py").write_text(blocks("extending.md", "python")[0], encoding="utf-8")
    out, _ = command("train", "--config=mine.py", *tiny_flags[1:], *SHORT_REPORT)
    assert "Full report: runs/mine-" in out and re.search(
        r"Coordination\n.*\nsame_action +0\.", out
    )


@pytest.mark.slow
def test_the_experiment_runs_and_finds_what_its_page_says(checkout):
    run(["python", "-c", blocks("experiment.md", "python")[0]], checkout)
    for line in "".join(blocks("experiment.md", "sh")).splitlines():
        out = run(["python", "-m", *shlex.split(line)], checkout)
    assert float(re.search(r"best reply in ([\d.]+)%", out)[1]) > 90
    sheet = (checkout / "runs/answer/comparison.csv").read_text().splitlines()
    rows = {row.pop("games"): row for row in csv.DictReader(sheet)}
    few, many = ({k: float(v) for k, v in rows[name].items()} for name in ("50.npy", "5000.npy"))
    assert few["max_regret"] > 2 * max(few["max_regret_training"], many["max_regret"])


@pytest.mark.slow
def test_the_python_examples_run(checkout):
    pages = [path for page, path in PAGES.items() if page not in TESTED_ALONE]
    run(["python", "-m", "tests.examples", *pages], checkout)


@pytest.mark.slow
def test_the_uses_of_derivatives_give_what_their_page_says(capsys):
    names = {}
    exec("\n".join(blocks("derivatives.md", "python")), names)
    printed = re.findall(r"\d\.\d+", capsys.readouterr().out)
    assert len(printed) == 8 and all(number in text("derivatives.md") for number in printed)
    assert names["fit"].precision == pytest.approx(2.081887, rel=1e-3)  # pygambit 16.7's estimate.
    assert abs(names["chance_of_stag"](names["subsidies"]) - 0.7).max() < 1e-5


@pytest.mark.slow
def test_your_own_loop_runs_and_finds_what_its_page_says(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("own-loop.md", "python")), names := {})
    shape, ratios = capsys.readouterr().out.splitlines()[1:3]
    assert shape == "(3, 1000, 2)" and all(2 < float(x) < 4 for x in ratios[1:-1].split())
    hunted, control = ([names["results"][k, s]["mean"] for s in range(3)] for k in names["trained"])
    assert 0.005 < sum(hunted) / 3 < sum(control) / 3 < 0.009
    out, _ = command(*shlex.split(blocks("own-loop.md", "sh")[0])[1:], "--games=1000")
    assert "hunted_0.safetensors" in out and "control_0.safetensors" in out


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_documented(package):
    names = importlib.import_module("nngames" + package).__all__
    page = text("python.md")
    assert [name for name in names if not re.search(rf"`[^`\n]*\b{name}\b", page)] == []


def claims(heading):
    """The rows of the table under a heading of the claims page, by their first cells."""
    section = text("replication.md").split(f"### {heading}\n")[1].split("\n#")[0]
    rows = [row.split(" | ") for row in re.findall(r"(?m)^\| (.*) \|$", section)[2:]]
    return {claim: cells for claim, *cells in rows}


def count_verdicts(heading):
    verdicts = [re.match(r"[\w ]+", cells[-1])[0] for cells in claims(heading).values()]
    kinds = ("Reproduced", "Partly", "Not reproduced", "Not counted")
    assert set(verdicts) <= set(kinds)
    return [verdicts.count(kind) for kind in kinds]


def test_the_claims_page_counts_its_verdicts():
    section = text("replication.md").split("\n## The claims\n")[1].split("\n## ")[0]
    headings = re.findall(r"(?m)^### (.*)", section)
    assert len(headings) == 4
    for heading in headings:
        row = re.search(rf"\| \[{heading}\].*", text("replication.md"))[0]
        assert list(map(int, row.split("|")[3:-1])) == count_verdicts(heading)


def test_the_readme_counts_the_verdicts_for_each_size():
    sentence = r"Of its (\d+) .*?, (\d+) reproduce in full, (?:and )?(\d+) in part(?:, and (\d+))?"
    shown = [[int(n or 0) for n in counts] for counts in re.findall(sentence, text("README.md"))]
    counted = [count_verdicts(heading)[:3] for heading in ("2×2 games", "3×3 games")]
    assert shown == [[sum(counts), *counts] for counts in counted]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "heading"), [("paper_2x2", "2×2 games"), ("paper_3x3_narrow", "3×3 games")]
)
def test_the_shipped_baselines_give_their_columns_of_the_claims(command, tmp_path, name, heading):
    command("evaluate", f"--players={name}", "--analyses=nash,rationality,selection,dynamics")
    report = json.loads((tmp_path / f"runs/report_{name}/report.json").read_bytes())
    for claim, value in {
        "Play approaches Nash equilibrium": report["nash"]["all"]["mean"],
        "Games with no pure equilibrium are harder": report["nash"]["no_pure"]["mean"],
        "The 99th percentile of MaxReg": report["nash"]["all"]["p99"],
        "Probability on dominated actions": report["rationality"]["dominated"]["mean"],
        "Share of risk-dominant selection": report["selection"]["risk_dominant"],
        "It then follows a power law: the exponent": report["dynamics"]["power_law"]["exponent"],
    }.items():
        shown = claims(heading)[claim][1].split()[0].replace("−", "-")
        assert value == pytest.approx(float(shown), abs=0.6 * 0.1 ** len(shown.split(".")[1]))


def test_every_config_field_is_documented(tiny):
    assert [field for field in tiny().fields() if f"`{field}`" not in text("configs.md")] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / (file or page)
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text(target.name).lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_first_example_gives_the_risk_dominant_share_of_a_report():
    games = nngames.sample_games(jax.random.key(0), 1000, 3)
    share = nngames.evaluation.equilibrium_selection(nngames.load("3x3"), games)["risk_dominant"]
    assert blocks("python.md", "pycon")[0].endswith(f"Risk dominant in {share:.0%}\n")
