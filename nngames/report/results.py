"""Looks up a report's numbers by path, with the paper's beside them."""

from collections.abc import Mapping, Sequence
from typing import Any

from nngames.evaluation.statistics import Numbers
from nngames.games.shapes import as_shape, shape_name
from nngames.report import paper
from nngames.report.table import Row, Table, number

GROUPS = {
    "all": "All games",
    "no_pure": "0 pure",
    "one_pure": "1 pure",
    "several_pure": ">1 pure",
    "some_pure": "≥1 pure",
}


def lookup(numbers: Any, path: str) -> Any:
    """The value at a dotted path, or `None`."""
    for key in path.split("."):
        numbers = numbers.get(key) if isinstance(numbers, dict) else None
    return numbers


class Results:
    """The content of a `report.json`. `results["nash.all.mean"]` is that value, or `None`.

    Args:
        numbers: The report's numbers. A sweep's have `intervals`, shaped like the rest.
        experiment: The paper's experiment to compare with. By default the nearest.
    """

    def __init__(self, numbers: Numbers, experiment: str | None = None) -> None:
        self.numbers = numbers
        size = self["about.shape"] or self["about.n_actions"] or 2
        self.shape = () if self["about.tree"] else as_shape(size)
        self.size = self["about.tree"] or shape_name(self.shape, "×")
        self.test_games = self["about.test_games"] or "uniform"
        nearest = paper.nearest_experiment(self.shape, self["about.config"])
        self.experiment = experiment or (nearest if self.test_games == "uniform" else None)
        self.published = paper.published(self.experiment, numbers)

    @property
    def groups(self) -> Mapping[str, str]:
        """The headings of the groups of games, by their keys."""
        return GROUPS if self.shape else {"all": GROUPS["all"]}

    @property
    def budget(self) -> paper.Budget | None:
        """What training these players cost, if they came from a run."""
        spent = [self[f"about.{key}"] for key in ("weights", "step", "trained_games")]
        flops = self["about.flops"] or 0
        return None if None in spent else paper.Budget(*spent)._replace(counted_flops=flops)

    def __getitem__(self, path: str) -> Any:
        return lookup(self.numbers, path)

    def rows(self, label: str, paths: Sequence[str]) -> list[Row]:
        """A row of ours and, where the paper gives any of these values, a row of its own."""
        ours = Row(label, [self.cell(path) for path in paths])
        theirs = Row("paper", [self.published.get(path, "") for path in paths], from_paper=True)
        return [ours, theirs] if any(theirs.cells) else [ours]

    def cell(self, path: str) -> str:
        """A value as a table's cell.

        Args:
            path: Its keys, joined by dots, as in "nash.all.mean".

        Returns:
            The text, with the interval over seeds if there is one, or a dash if the value is
            missing.
        """
        return number(self[path], self[f"intervals.{path}"]) if path else ""


def grid(r: Results, rows: Mapping[str, str], columns: Mapping[str, str]) -> list[Row]:
    """Rows by label, each a path with `{}` where the column's key goes."""
    return [row for label, at in rows.items() for row in r.rows(label, [*map(at.format, columns)])]


def path_table(
    r: Results,
    name: str,
    title: str,
    caption: str,
    rows: Mapping[str, str],
    columns: Mapping[str, str],
    in_terminal: bool = False,
) -> Table:
    """A table of `grid`'s rows, under the headings in `columns`."""
    return Table(name, title, caption, list(columns.values()), grid(r, rows, columns), in_terminal)


def mean_and_deviation(what: str, path: str) -> dict[str, str]:
    return {f"Mean {what}": path + ".{}.mean", f"Deviation of {what}": path + ".{}.std"}
