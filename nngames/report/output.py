"""Writes a report: its numbers, its page, its figures and its LaTeX tables."""

import base64
import contextlib
import dataclasses
import io
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from nngames import storage
from nngames.evaluation.statistics import Numbers
from nngames.report import paper
from nngames.report.analyses import tables
from nngames.report.results import Results
from nngames.report.table import Row, Table, to_latex, to_text

if TYPE_CHECKING:
    from nngames.report.figures import Plot

FORMAT_VERSION = 1
NUMBERS = "report.json"
PAGE = "report.html"
_SUFFIXES = {"tables": ("tex",), "figures": ("pdf", "png")}
_SECTION = re.compile(r'<section id="(tables|figures)-(\w+)">')  # As `page.html` writes it.
# The table that each figure follows on the page.
_AFTER = {"regret_distribution": "percentiles", "learning_curve": "dynamics"}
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


def write_report(numbers: Numbers, folder: storage.PathLike, title: str = "") -> Path:
    """Writes the result of `evaluate` into `folder`, and returns the page's path."""
    folder, r = Path(folder), Results(numbers)
    write_numbers(numbers, folder)
    n = r["about.n_actions"]
    config = json.dumps(r["about.config"], indent=2) if r["about.config"] else ""
    heading = f"Play in {n}×{n} games" + (f": {title}" if title else "")
    return write_page(folder, heading, notes(r), blocks(r), config)


def blocks(r: Results) -> list["Table | Plot"]:
    """A report's tables and figures, in the page's order."""
    from nngames.report.figures import plots  # Matplotlib is slow to import.

    ordered: list[Table | Plot] = list(tables(r))
    for plot in plots(r):
        names = [block.name for block in ordered]
        after = _AFTER.get(plot.name)
        ordered.insert(names.index(after) + 1 if after in names else len(names), plot)
    return ordered


def write_numbers(numbers: Numbers, folder: Path) -> None:
    """Starts a report. The page before it goes first, with its tables and figures alone."""
    page = folder / PAGE
    with contextlib.suppress(FileNotFoundError):
        for kind, name in _SECTION.findall(page.read_text(encoding="utf-8", errors="replace")):
            for suffix in _SUFFIXES[kind]:
                (folder / kind / f"{name}.{suffix}").unlink(missing_ok=True)
        page.unlink()
    storage.write_json(folder / NUMBERS, numbers, FORMAT_VERSION)


def write_page(
    folder: Path,
    title: str,
    paragraphs: Sequence[str],
    blocks: Sequence["Table | Plot"],
    config: str = "",
) -> Path:
    """Writes the self-contained page, and each of its tables and figures as a file of its own."""
    images = {}
    for block in blocks:
        if isinstance(block, Table):
            storage.write_atomically(folder / "tables" / f"{block.name}.tex", to_latex(block))
        else:
            images[block.name] = base64.b64encode(write_figure(block, folder / "figures")).decode()
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        title=title,
        notes=paragraphs,
        blocks=blocks,
        images=images,
        config=config,
        citation=paper.CITATION,
    )
    storage.write_atomically(folder / PAGE, page)
    return folder / PAGE


def write_figure(plot: "Plot", folder: Path) -> bytes:
    """Writes a figure as PDF and as PNG, and returns the PNG."""
    for kind in _SUFFIXES["figures"]:
        content = io.BytesIO()
        plot.figure.savefig(content, format=kind, dpi=150)
        plot.figure.set_layout_engine("none")  # Laying out is slow, and once is enough.
        storage.write_atomically(folder / f"{plot.name}.{kind}", content.getvalue())
    return content.getvalue()


def notes(r: Results) -> list[str]:
    """What a reader must know before the numbers."""
    n, step, steps = r["about.n_actions"], r["about.step"], r["about.config.steps"]
    lines = [f"Tested on {r['about.games']:,} fresh {n}×{n} games, uniform on the paper's space."]
    if steps and step < steps:
        lines.append(
            f"Training is unfinished: these are the players at step {step:,} of {steps:,}."
        )
    if seeds := r["about.seeds"]:
        listed = ", ".join(map(str, seeds))
        lines.append(f"Values are means over seeds {listed}, ± a 95% Student confidence interval.")
    if r["about.config.loss.joint"]:
        lines.append(
            "These players were trained on a joint objective, with gradients through both "
            "strategies. They are an amortised solver, not a model of learning."
        )
    if built_in := r["about.built_in"]:
        names = ", ".join(built_in).replace("best_reply_", "best-reply ").replace("_", " ")
        lines.append(f"Built into the network, and so not learned: {names}.")
    return lines


def summary(numbers: Numbers) -> str:
    """The Nash-play table and the headline numbers, for a terminal."""
    r = Results(numbers)
    parts = ["\n".join(notes(r))]
    columns = 4 if r["intervals"] else None  # With intervals, all five overflow a terminal.
    for table in tables(r):
        if table.name in ("budget", "nash"):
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
    return "\n\n".join(parts)
