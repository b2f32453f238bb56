"""The promises that the package makes as a whole."""

import ast
import importlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import nngames
from nngames import runs
from nngames.report.folders import Request, report_folder

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").glob("*.md")])
LAYERS = {"games": 0, "solvers": 1, "players": 1, "training": 2, "evaluation": 2, "report": 3}


def test_imports_point_one_way():
    for path in (ROOT / "nngames").glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                top, *inner = node.module.split(".")
                assert top not in ("experiments", "absl"), path
                for name in inner[:1] or [alias.name for alias in node.names]:
                    if top == "nngames" and name != path.parent.name:
                        assert LAYERS.get(name, -1) < LAYERS[path.parent.name], path


def test_importing_changes_no_jax_setting():
    code = "import jax; old = dict(jax.config.values); import nngames; "
    code += "print([k for k in old if old[k] != jax.config.values[k]])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"[]"


@pytest.mark.parametrize("package", ["", *(f".{name}" for name in LAYERS if name != "report")])
def test_every_public_name_is_documented(package):
    text = (ROOT / "docs" / "python.md").read_text()
    names = importlib.import_module("nngames" + package).__all__
    assert [name for name in names if not re.search(rf"`[^`\n]*\b{name}\b", text)] == []


def test_every_config_field_is_documented(tiny):
    text = (ROOT / "docs" / "configs.md").read_text()
    assert [field for field in tiny().fields() if f"`{field}`" not in text] == []


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text()], ids=lambda p: p.name
)
def test_the_examples_in_the_docs_run(page, tmp_path):
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    code = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{code}"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_a_run_stored_in_format_1_opens_whole_and_resumes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "run_format_1", tmp_path / "run")
    stored = json.loads((folder / "report.json").read_text())
    play = nngames.load(folder)(nngames.normalise(np.asarray(nngames.read_game("stag_hunt"))))
    np.testing.assert_allclose(play.row, stored["classics"]["stag_hunt"]["row"], atol=1e-5)
    options = nngames.evaluation.Options(stored["about"]["games"], ["dynamics"])
    assert report_folder(folder, Request(options))["classics"] == stored["classics"]

    before = runs.read_metrics(folder)
    players = nngames.train(runs.read_config(folder) | {"steps": 11}, folder, progress=False)
    *kept, added = runs.read_metrics(folder)
    assert players.step == added["step"] == 11 and kept == before
    assert added["max_regret"] == pytest.approx(before[-1]["max_regret"], abs=0.02)
