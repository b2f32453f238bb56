import csv
import dataclasses
import io
import json
import re
import shutil
import subprocess

import pytest

import nngames
from experiments.compare.measures import by_path
from nngames.analyses import ANALYSES, Plot, Results
from nngames.analyses.page import blocks
from nngames.evaluation import Options
from nngames.report import paper
from nngames.report.publishing import numbers_as_csv
from nngames.report.results import lookup
from nngames.report.table import Row, Table, to_csv, to_latex
from nngames.runs.reporting import Request, report_folder

SMALL = Options(games=1000)


@pytest.fixture(scope="module")
def reported(trained, tmp_path_factory):
    folder = shutil.copytree(trained, tmp_path_factory.mktemp("report") / "<b>50%_&co")
    report_folder(folder, Request(SMALL, baseline=str(folder), other_size="3x3", progress=False))
    return folder


def numbers(folder):
    return json.loads((folder / "report.json").read_text())


def test_every_number_has_a_name_and_a_unit(reported):
    report = {name: part for name, part in numbers(reported).items() if name in ANALYSES}
    paths = [path for path, _ in by_path(report)]
    named = {path: ANALYSES[path.partition(".")[0]].quantity(path) for path in paths}
    assert [path for path, (name, unit) in named.items() if not unit or set(name) & set("_{")] == []
    assert named["nash.no_pure.p99"] == (
        "MaxReg, no pure equilibrium, 99th percentile",
        "share of the payoff range",
    )
    assert named["selection.payoff_dominant.all.other"] == ("Payoff dominant", "share of games")
    assert named["axioms.symmetry.all.mean"].is_share and not named["nash.all.count"].is_share


def test_the_folder_holds_every_output(reported):
    report = numbers(reported)
    assert report["format_version"] == 1 and 0 < report["nash"]["all"]["mean"] < 0.3
    assert report["baseline"]["distance"]["all"]["mean"] == 0
    assert {path.name for path in (reported / "figures").iterdir()} == {
        f"{name}.{kind}"
        for name in ("learning_curve", "regret_distribution", "torus", "subspaces")
        for kind in ("csv", "pdf", "png")
    }


def test_figures_drawn_while_analyses_ran_are_those_of_the_whole_report(reported):
    for plot in blocks(Results(numbers(reported))):
        if isinstance(plot, Plot):
            written = (reported / "figures" / f"{plot.name}.csv").read_text()
            assert written == numbers_as_csv(plot.figure)


def test_every_published_value_has_a_place_in_the_report(reported):
    report, page = numbers(reported), (reported / "report.html").read_text()
    published = (
        paper.VALUES["baseline_3x3"] | paper.VALUES["online"] | paper.INDEPENDENCE["2×2 and 3×3"]
    )
    assert [p for p in published if "dynamics" not in p and lookup(report, p) is None] == []
    assert [v for v in paper.VALUES["baseline_2x2"].values() if f"<td>{v}</td>" not in page] == []


def test_the_page_stands_alone_and_user_text_stays_text(reported):
    page = (reported / "report.html").read_text()
    assert "&lt;b&gt;50%_&amp;co" in page and "<b>" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "1,073,741,824" in page and "<td>960</td>" in page  # Both budgets, in games.
    assert r"\textless{}b\textgreater{}50\%\_\&co" in (reported / "tables/baseline.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_tables_compile(reported, tmp_path):
    hostile = Table("x", r"\input{a} $#^~", "", ["a"], [Row("a", ["1"]), Row("[b]", ["*"])])
    symbols = [
        chr(code) for code in [*range(0x530), *range(0x2000, 0x2300), 0x6F22, 0x1F600, 0xDCFF]
    ]
    labels = ["".join(symbols[start : start + 40]) for start in range(0, len(symbols), 40)]
    foreign = Table("y", "RM⁺ σ ж", "", ["α"], [Row(label, ["é"]) for label in labels])
    texts = [
        to_latex(hostile),
        to_latex(foreign),
        *(path.read_text() for path in (reported / "tables").iterdir()),
    ]
    body = "\\clearpage".join(texts)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-500:]


def test_choosing_analyses_keeps_the_others(reported, unrendered, tmp_path):
    folder = shutil.copytree(reported, tmp_path / "run")
    again = report_folder(folder, Request(Options(999, ["classics"])))
    assert (
        again["axioms"] == numbers(reported)["axioms"] and again["about"]["kept"]["axioms"] == 1000
    )


def test_a_report_on_new_weights_removes_the_outdated_files_and_no_others(reported, tmp_path):
    folder = shutil.copytree(reported, tmp_path / "run")
    (folder / "figures" / "mine.png").write_text("a user's own")
    nngames.save(dataclasses.replace(nngames.load(folder), step=61), folder / "players.safetensors")
    later = report_folder(folder, Request(Options(1000, ["classics"])))
    assert later.keys() == {"about", "classics"}
    left = {path.name for kind in ("figures", "tables") for path in (folder / kind).iterdir()}
    assert left == {"mine.png", "budget.tex", "classics.tex"}


@pytest.mark.slow
def test_an_empty_group_is_a_dash(tmp_path):
    page = nngames.write_report(nngames.evaluate(nngames.trace, 3, Options(games=1)), tmp_path)
    text = re.sub(r'base64,[^"]*', "", page.read_text().split("<body>")[1])
    assert "<td>–</td>" in text and not re.search(r"\b(nan|None)\b", text, re.IGNORECASE)


def test_built_in_axioms_and_a_joint_objective_are_declared(tmp_path):
    nngames.save(nngames.load("joint_3x3"), tmp_path / "players.safetensors")
    report_folder(tmp_path, Request(Options(50, ["axioms"])))
    page = (tmp_path / "report.html").read_text()
    assert "not a model of learning" in page and "Equivariance (36 copies, built in)" in page


def test_a_line_break_of_any_kind_stays_in_its_cell():
    rows = [["a\rb", "c\nd"], ["e\r\nf", "g"]]
    assert list(csv.reader(io.StringIO(to_csv(rows), newline=""))) == rows
