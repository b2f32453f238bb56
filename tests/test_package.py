"""The promises that the package makes as a whole."""

import ast
import graphlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import nngames
from nngames.runs import records
from nngames.runs.reporting import Request, report_folder

ROOT = Path(__file__).parents[1]
ORDER = "messages, system plugins, games, formats solvers players, evaluation, training report, "
ORDER += "analyses, runs explorer"
LAYERS = {name: i for i, layer in enumerate(ORDER.split(",")) for name in layer.split()}


def test_imports_point_one_way():
    for path in (ROOT / "nngames").glob("*/**/*.py"):
        package = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                top, *inner = node.module.split(".")
                assert top not in ("experiments", "absl"), path
                for name in inner[:1] or [alias.name for alias in node.names]:
                    if top == "nngames" and name != package:
                        assert LAYERS[name] < LAYERS[package], path


def test_no_files_import_each_other_in_a_circle():
    """Imports for type checking count too. A package's `__init__` only gathers names."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "nngames").rglob("[!_]*.py")
    }
    graph = {
        name: {
            imported
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom)
            for imported in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
            if imported in files
        }
        for name, path in files.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(files)


def test_no_folder_is_a_heap():
    assert not list((ROOT / "nngames").glob("[!_]*.py"))
    for package in (ROOT / "nngames").rglob("__init__.py"):
        assert len(list(package.parent.glob("[!_]*.py"))) <= 16, package.parent


def printed(code):
    """The words that a new interpreter prints."""
    return subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()


def test_importing_changes_no_jax_setting():
    code = "import jax; old = dict(jax.config.values); from nngames import *; "
    code += "print([k for k in old if old[k] != jax.config.values[k]])"
    assert printed(code) == ["[]"]


def test_many_threads_may_be_the_first_to_use_a_name():
    """They are the first to import JAX too."""
    code = "import nngames; from concurrent.futures import ThreadPoolExecutor as Pool; "
    code += "print(all(Pool(24).map(lambda name: getattr(nngames, name), nngames.__all__)))"
    assert printed(code) == ["True"]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"jax", "numpy"}),
        (["play", "--game=stag_hunt"], {"optax", "orbax", "scipy", "pylatexenc"}),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "nngames", *arguments]
    log = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    imported = set(re.findall(r"\| +(\w+)", log))
    assert "nngames" in imported and not unwanted & imported


def test_a_plain_import_has_the_subpackages_and_training_imports_no_file_reader():
    code = """
import sys, nngames
print(nngames.solvers.level_k.__name__, "load" in dir(nngames), hasattr(nngames, "solver"))
nngames.train, nngames.default_config()
print([name for name in sys.modules if "nngames.formats" in name])
"""
    assert printed(code) == ["level_k", "True", "False", "[]"]


def test_a_run_stored_in_format_1_opens_whole_and_resumes(unrendered, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "run_format_1", tmp_path / "run")
    stored = json.loads((folder / "report.json").read_text())
    play = nngames.load(folder)(nngames.normalise(np.asarray(nngames.read_game("stag_hunt"))))
    np.testing.assert_allclose(play.row, stored["classics"]["stag_hunt"]["row"], atol=1e-5)
    options = nngames.evaluation.Options(stored["about"]["games"], ["dynamics"])
    assert report_folder(folder, Request(options))["classics"] == stored["classics"]

    before = records.read_metrics(folder)
    players = nngames.train(records.read_config(folder) | {"steps": 11}, folder, progress=False)
    *kept, added = records.read_metrics(folder)
    assert players.step == added["step"] == 11 and kept == before
    assert added["max_regret"] == pytest.approx(before[-1]["max_regret"], abs=0.02)
