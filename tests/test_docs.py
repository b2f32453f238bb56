"""The manual is complete, and its examples run."""

import importlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
PACKAGES = ["", ".games", ".solvers", ".players", ".training", ".evaluation"]
SHORT_REPORT = ["--games=1000", "--analyses=nash"]


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def commands():
    """Those that need no accelerator, no cluster and no peer."""
    pages = [page for page in PAGES if page not in ("devices.md", "speed.md")]
    lines = [line for page in pages for block in blocks(page, "sh") for line in block.splitlines()]
    words = dict.fromkeys(tuple(shlex.split(line, comments=True)) for line in lines)
    return [list(each) for each in words if each and each != ("./launch.sh", "test")]


@pytest.fixture
def checkout(tmp_path, trained):
    """A folder with a run in it, where `launch.sh` finds this interpreter and installs nothing."""
    for name in ("launch.sh", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(trained, tmp_path / "runs" / "quick_2x2" / "seed_0")
    python = tmp_path / ".venv" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\n[ "$2" = pip ] || exec {shlex.quote(sys.executable)} "$@"\n')
    python.chmod(0o755)
    return tmp_path


def run(words, folder):
    path = f"{folder / '.venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PATH": path}
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("words", commands(), ids=" ".join)
def test_the_commands_run_at_a_tiny_size(words, checkout, tiny_flags):
    training = [*tiny_flags[1:], *SHORT_REPORT], "Full report"
    smaller, expected = {
        "experiments.evaluate": (SHORT_REPORT, "Full report"),
        "experiments.play": ([], "risk dominant"),
        "experiments.replicate": (["--list"], "Roughly"),
    }.get(words[2] if words[0] == "python" else None, training)
    assert expected in run([*words, *smaller], checkout)


def test_play_prints_what_its_page_shows(checkout):
    command, shown = blocks("play.md", "console")[0].removeprefix("$ ").split("\n", 1)
    assert run(shlex.split(command), checkout) == shown


def test_the_extending_example_is_a_config_file(command, tiny_flags, tmp_path):
    (tmp_path / "mine.py").write_text(blocks("extending.md", "python")[0], encoding="utf-8")
    out, _ = command("train", "--config=mine.py", *tiny_flags[1:], *SHORT_REPORT)
    assert "Full report: runs/mine-" in out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_the_python_examples_run(page, checkout):
    run(["python", "-c", "\n".join(blocks(page, "python"))], checkout)


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_documented(package):
    names = importlib.import_module("nngames" + package).__all__
    page = text("python.md")
    assert [name for name in names if not re.search(rf"`[^`\n]*\b{name}\b", page)] == []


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
