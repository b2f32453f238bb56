"""The registry: which analyses run, and what an entry of a user's own gets."""

import json
import threading

import numpy as np
import pytest

import nngames
from nngames import InputError
from nngames.analyses import ANALYSES, Analysis, Row, Table
from nngames.evaluation import Options
from nngames.games import uniform_play


def first_action(concept, context):
    row, _ = concept(context.games)
    return {"share": row[:, 0].mean(dtype=np.float32), "of": {"games": np.int64(len(row))}}


def test_one_that_was_asked_for_and_does_not_apply_gets_a_warning(caplog):
    options = Options(50, ["torus", "dynamics", "nash"])
    assert list(nngames.evaluate(uniform_play, 3, options)) == ["about", "nash"]
    assert "Left out the analysis torus: it needs 2×2 games." in caplog.text
    assert "Left out the analysis dynamics: it needs a run's folder, or a weights" in caplog.text


def test_by_default_those_that_do_not_apply_are_passed_over_in_silence(caplog):
    numbers = nngames.evaluate(uniform_play, (2, 19), Options(50))
    assert list(numbers) == ["about", "nash", "out_of_distribution"] and not caplog.text


def test_a_new_entry_is_measured_stored_and_shown(monkeypatch, tmp_path):
    monkeypatch.setitem(ANALYSES, "first_action", Analysis(first_action))
    numbers = nngames.evaluate(uniform_play, 4, Options(50, ["first_action"]))
    page = nngames.write_report(numbers, tmp_path).read_text(encoding="utf-8")
    stored = json.loads((tmp_path / "report.json").read_text())["first_action"]
    assert stored == {"share": 0.25, "of": {"games": 50}}
    assert all(text in page for text in ("First action", "of.games", "0.2500"))


def test_a_new_entry_may_give_nan_and_keys_with_dots(monkeypatch, tmp_path):
    measured = {"above": {0.5: np.float32(0.125)}, "none": np.nan, "curve": np.array([1, np.inf])}
    monkeypatch.setitem(ANALYSES, "mine", Analysis(lambda concept, context: measured))
    nngames.write_report(nngames.evaluate(uniform_play, 2, Options(50, ["mine"])), tmp_path)
    stored = json.loads((tmp_path / "report.json").read_text())["mine"]
    assert stored == {"above": {"0.5": 0.125}, "none": None, "curve": [1, None]}
    assert "above.0.5 & 0.1250" in (tmp_path / "tables" / "mine.tex").read_text()


def test_a_new_entry_may_bring_its_own_table_and_finding(monkeypatch, tmp_path):
    analysis = Analysis(
        first_action,
        tables=lambda r: [
            Table("mine", "<Mine>", "", ["Share"], [Row("Row", [r.cell("a.share")])])
        ],
        findings=lambda r: [f"Row starts first in {r['a.share']:.0%} of games."],
    )
    monkeypatch.setitem(ANALYSES, "a", analysis)
    numbers = nngames.evaluate(uniform_play, 2, Options(50, ["a"]))
    page = nngames.write_report(numbers, tmp_path).read_text(encoding="utf-8")
    assert "in 50% of games" in page and "&lt;Mine&gt;" in page
    assert "0.5000" in (tmp_path / "tables" / "mine.tex").read_text()


def test_an_entry_must_give_a_dict(monkeypatch):
    monkeypatch.setitem(ANALYSES, "mine", Analysis(lambda concept, context: 0.5))
    with pytest.raises(InputError, match="mine must give a dict"):
        nngames.evaluate(uniform_play, 2, Options(50, ["mine"]))


def test_a_built_in_analysis_is_one_file(tmp_path, monkeypatch):
    code = "from nngames.analyses import Analysis\nANALYSIS = Analysis(lambda *_: {'one': 1})\n"
    (tmp_path / "added.py").write_text(code)
    package = nngames.analyses.extensions
    monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
    found = nngames.analyses._built_in()
    assert list(found)[-2:] == ["torus", "added"] and found["added"].measure() == {"one": 1}


def test_an_error_in_one_of_overlapping_analyses_stops_the_others(monkeypatch):
    def forever(concept, context):
        while True:
            concept(context.games[0])

    monkeypatch.setattr("nngames.analyses.suite._is_ours", lambda _: True)
    monkeypatch.setitem(ANALYSES, "forever", Analysis(forever))
    monkeypatch.setitem(ANALYSES, "faulty", Analysis(lambda concept, context: 0.5))
    with pytest.raises(InputError, match="faulty must give a dict"):
        nngames.evaluate(nngames.load("2x2"), 2, Options(50, ["forever", "faulty"]))


def test_a_users_code_stays_in_the_callers_thread(monkeypatch):
    threads = set()

    def noting(result):
        threads.add(threading.current_thread())
        return result

    monkeypatch.setitem(ANALYSES, "mine", Analysis(lambda concept, context: noting({})))
    options = Options(50, ["nash", "classics", "mine"])
    for concept in (nngames.load("2x2"), lambda games: noting(uniform_play(games))):
        assert list(nngames.evaluate(concept, 2, options)) == ["about", *options.analyses]
    assert threads == {threading.current_thread()}
