"""Writes a report: its numbers, its page, its figures and its LaTeX tables."""

import base64
import dataclasses
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from nngames import storage
from nngames.errors import InputError
from nngames.evaluation.statistics import Numbers
from nngames.report import ownership, paper
from nngames.report.analyses import tables
from nngames.report.findings import findings, notes
from nngames.report.ownership import NUMBERS, PAGE
from nngames.report.results import Results
from nngames.report.table import Row, Table, to_latex, to_text

if TYPE_CHECKING:
    from nngames.report.drawing import Plot

FORMAT_VERSION = 1
# The table that each figure follows on the page.
_AFTER = {
    "regret_distribution": "percentiles",
    "learning_curve": "dynamics",
    "rules_over_time": "rule_disagreements",
    "stag_hunt_switch": "stag_hunt",
}
_LEADS = ("learning_curve", "regret_distribution")  # The first that a report has opens its page.
_HEADLINES = {
    "selection.risk_dominant": "Risk dominant, in games with several equilibria",
    "rationality.dominated.mean": "Mass on dominated actions",
    "axioms.symmetry.all.mean": "Distance from symmetry",
    "axioms.equivariance.all.mean": "Distance from equivariance",
    "axioms.best_reply_invariance.all.mean": "Distance from best-reply invariance",
    "axioms.monotonicity.all.mean": "Distance from monotonicity",
    "independence.all.mean": "Distance from independence",
    "out_of_distribution.affine.max_regret.all.mean": "MaxReg on rescaled payoffs",
    "out_of_distribution.complement.all.mean": "MaxReg outside the training subspace",
    "out_of_distribution.own_sampler.all.mean": "MaxReg on the training distribution",
    "baseline.distance.all.mean": "DistBaseline",
    "seed_distance.all.mean": "Distance between seeds",
    "dynamics.power_law.exponent": "Power-law exponent",
}


@dataclasses.dataclass(frozen=True)
class Page:
    title: str
    answers: Sequence[str]  # The page opens with these, its first block if a figure, and contents.
    notes: Sequence[str]
    blocks: Sequence["Table | Plot"]
    config: str = ""

    def to_text(self) -> str:
        """The answers and the first table."""
        first = [to_text(block) for block in self.blocks if isinstance(block, Table)][:1]
        return "\n\n".join(["\n".join(self.answers), *first])


def write_report(numbers: Numbers, folder: storage.PathLike, title: str = "") -> Path:
    """Writes the result of `evaluate` into `folder`, and returns the page's path."""
    if not isinstance(numbers, dict) or "n_actions" not in numbers.get("about", {}):
        raise InputError("write_report takes what nngames.evaluate returns.")
    folder, r = storage.local_path(folder), Results(numbers)
    parts = blocks(r)
    lead = [part for name in _LEADS for part in parts if part.name == name][:1]
    config = json.dumps(r["about.config"], indent=2) if r["about.config"] else ""
    heading = f"Play in {r.size} games" + (f": {title}" if title else "")
    ordered = lead + [part for part in parts if part not in lead]
    return write_study(Page(heading, findings(r), notes(r), ordered, config), numbers, folder)


def blocks(r: Results) -> list["Table | Plot"]:
    """A report's tables and figures, in the page's order."""
    from nngames.report.figures import plots  # Matplotlib is slow to import.

    ordered: list[Table | Plot] = list(tables(r))
    for plot in plots(r):
        names = [block.name for block in ordered]
        after = _AFTER.get(plot.name)
        ordered.insert(names.index(after) + 1 if after in names else len(names), plot)
    return ordered


def write_study(page: Page, numbers: Numbers, folder: Path) -> Path:
    """Writes the numbers, the self-contained page, and a file for each table and figure."""
    ownership.clear(folder)
    storage.write_json(folder / NUMBERS, numbers, FORMAT_VERSION)
    images = {}
    for block in page.blocks:
        if isinstance(block, Table):
            latex = ownership.stamped(to_latex(block), ".tex")
            ownership.write_part(folder / "tables" / f"{block.name}.tex", latex)
        else:
            images[block.name] = base64.b64encode(write_figure(block, folder / "figures")).decode()
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    html = template.render(**vars(page), images=images, citation=paper.CITATION)
    storage.write_atomically(folder / PAGE, ownership.stamped(html + "\n", ".html"))
    return folder / PAGE


def write_figure(plot: "Plot", folder: Path) -> bytes:
    """Writes a figure as PDF and as PNG, and returns the PNG."""
    for kind in ownership.SUFFIXES["figures"]:
        content = io.BytesIO()
        plot.figure.savefig(content, format=kind, dpi=150, metadata={"Author": ownership.MAKER})
        plot.figure.set_layout_engine("none")  # Laying out is slow, and once is enough.
        ownership.write_part(folder / f"{plot.name}.{kind}", content.getvalue())
    return content.getvalue()


def summary(numbers: Numbers) -> str:
    """The Nash-play table and the headline numbers, for a terminal."""
    r = Results(numbers)
    parts = ["\n".join(findings(r)), "\n".join(notes(r))]
    columns = 4 if r["intervals"] else None  # With intervals, all five overflow a terminal.
    for table in tables(r):
        if table.name in ("budget", "nash", "shapes"):
            cut = [row._replace(cells=row.cells[:columns]) for row in table.rows]
            parts.append(
                to_text(dataclasses.replace(table, header=table.header[:columns], rows=cut))
            )
    rows = [
        Row(label, [r.cell(path), r.published.get(path, "")])
        for path, label in _HEADLINES.items()
        if r[path] is not None
    ]
    if rows:
        parts.append(to_text(Table("headlines", "Other results", "", ["Ours", "Paper"], rows)))
    return "\n\n".join(filter(None, parts))
