"""A report replaces only what nngames wrote."""

import re

import pytest

import nngames
from nngames.evaluation import Options
from nngames.games import uniform_play


@pytest.fixture(scope="module")
def numbers():
    return nngames.evaluate(uniform_play, 2, Options(50, ["nash"]))


@pytest.mark.parametrize("name", ["report.html", "report.json", "figures"])
def test_a_users_own_report_stops_ours_before_any_writing(numbers, tmp_path, name):
    (tmp_path / name).write_text('{"mine": 1}')
    with pytest.raises(nngames.InputError, match="Move it away"):
        nngames.write_report(numbers, tmp_path)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(name, '{"mine": 1}')]


def test_own_and_edited_files_are_kept_with_a_warning(numbers, tmp_path, caplog):
    nngames.write_report(numbers, tmp_path)
    table, figure = tmp_path / "tables/nash.tex", tmp_path / "figures/regret_distribution.png"
    table.write_text(table.read_text().replace("Nash play", "My caption"))
    figure.write_text("mine")
    page = nngames.write_report(numbers, tmp_path)
    assert "My caption" in table.read_text() and figure.read_text() == "mine"
    assert caplog.text.count("Left ") == 2
    page.write_bytes(page.read_bytes().replace(b"<h1>", b"<h1>My "))
    with pytest.raises(nngames.InputError, match="not as nngames wrote it"):
        nngames.write_report(numbers, tmp_path)


def test_files_without_marks_are_ours_if_a_page_without_one_shows_them(numbers, tmp_path, caplog):
    nngames.write_report(numbers, tmp_path)
    for path in [tmp_path / "report.html", *tmp_path.glob("*/*.tex"), *tmp_path.glob("*/*.pdf")]:
        marks = rb"(<!--|%) nngames .*\n|nngames report|(?<=label{tab:)[^:]*:"
        path.write_bytes(re.sub(marks, b"", path.read_bytes()))
    nngames.write_report(numbers, tmp_path)
    assert not caplog.text and "% nngames" in (tmp_path / "tables/nash.tex").read_text()


def test_the_page_opens_with_findings_a_figure_and_contents(numbers, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    page = nngames.write_report(numbers, "~/out").read_text(encoding="utf-8")
    marks = [f"is {numbers['nash']['all']['mean']:.4f}, against", "<img", "<nav", "<table"]
    assert sorted(marks, key=page.index) == marks and (tmp_path / "out" / "report.html").exists()
