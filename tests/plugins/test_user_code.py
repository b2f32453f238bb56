"""Files that are loaded together each get the modules of their own folder."""

import sys

import pytest

from nngames.plugins import user_code

FORMS = {
    "at the top": ("import strategy\nplay = lambda: strategy.NAME", "strategy.py"),
    "when called": ("def play():\n import strategy\n return strategy.NAME", "strategy.py"),
    "from a folder": ("from kit.strategy import NAME\nplay = lambda: NAME", "kit/strategy.py"),
    "by its own path": (
        "import os, sys\nsys.path.append(os.path.dirname(__file__) + '/lib')\n"
        "def play():\n import strategy\n return strategy.NAME",
        "lib/strategy.py",
    ),
}


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path[:])
    yield
    for name in ("strategy", "kit", "kit.strategy"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("first_is_a_config", [False, True])
def test_two_folders_keep_their_modules_apart(tmp_path, form, first_is_a_config):
    (code, module), plays = FORMS[form], []
    for name in ("ann", "bob"):
        (tmp_path / name / module).parent.mkdir(parents=True)
        (tmp_path / name / module).write_text(f"NAME = {name!r}")
        (file := tmp_path / name / "bot.py").write_text(code)
        play = user_code.run_file(file)["play"]
        if first_is_a_config and name == "ann":
            user_code.make_default(file)
            plays.append(play)
        else:
            plays.append(user_code.in_folder_of(file, play))
    assert [play() for play in plays * 2] == ["ann", "bob"] * 2


def test_a_module_keeps_its_state_and_hides_no_library(tmp_path):
    (tmp_path / "json.py").write_text("raise SystemExit")
    (tmp_path / "strategy.py").write_text("calls = []")
    (file := tmp_path / "bot.py").write_text(
        "def play():\n import json, strategy\n"
        " strategy.calls += [0]\n return json.dumps(strategy.calls)"
    )
    play = user_code.in_folder_of(file, user_code.run_file(file)["play"])
    assert [play(), play()] == ["[0]", "[0, 0]"] and "strategy" not in sys.modules
