"""What training cost, beside the paper's nearest experiment."""

from collections.abc import Iterator

from nngames.report import paper
from nngames.report.results import Results
from nngames.report.table import Row, Table, number


def budget_row(label: str, spent: paper.Budget, from_paper: bool = False) -> Row:
    return Row(label, [*map(number, spent[:3]), f"{spent.flops:.1e}"], from_paper)


def budget_table(rows: list[Row]) -> Table:
    caption = "Read every comparison with these in mind. FLOPs are 6 for each use of a weight."
    header = ["All weights", "Steps", "Games", "FLOPs"]
    return Table("budget", "Training budgets", caption, header, rows, in_terminal=True)


def tables(r: Results) -> Iterator[Table]:
    rows = [budget_row("These players", r.budget)] if r.budget else []
    if r.experiment:
        rows.append(budget_row(f"paper ({r.experiment})", paper.budget(r.experiment), True))
    if rows:
        yield budget_table(rows)
