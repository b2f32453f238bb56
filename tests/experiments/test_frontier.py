import pytest

from experiments.frontier.page import frontier
from experiments.frontier.study import Curve


def test_the_papers_point_stands_beside_the_runs():
    (axes,) = frontier([Curve("run", (3, 3), [1e9, 1e10], [0.2, 0.1])]).figure.axes
    points = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert points["paper"] == [[6 * 2 * 1_849_859 * 2**30, 0.012]]
    assert points["run"] == [[1e9, 0.2], [1e10, 0.1]]


def test_runs_on_other_games_get_another_panel_without_the_papers_point():
    runs = [Curve("a", (2, 2), [1], [0.1]), Curve("b", (2, 2), [1], [0.1], "zero_sum")]
    panels = {a.get_title(): [x.get_label() for x in a.lines] for a in frontier(runs).figure.axes}
    assert panels == {"2×2 games": ["a", "paper"], "2×2 games: zero_sum": ["b"]}


@pytest.mark.slow
def test_the_command_writes_the_figure(command, trained, tmp_path):
    command("frontier", f"--workdirs={trained}")
    assert (tmp_path / "runs" / "frontier.png").read_bytes().startswith(b"\x89PNG")
    first = (tmp_path / "runs" / "frontier.png").read_bytes()
    assert "frontier-" in command("frontier", "--players=2x2")[0]
    assert (tmp_path / "runs" / "frontier.png").read_bytes() == first
    assert "frontier.png" in command("frontier", f"--workdirs={trained}")[0]
