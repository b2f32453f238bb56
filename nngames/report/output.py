"""Writes a report: its numbers, its page, its figures and its LaTeX tables."""

import base64
import dataclasses
import io
from collections.abc import Sequence
from pathlib import Path

import jinja2

from nngames import storage
from nngames.evaluation.statistics import Numbers
from nngames.report import ownership, paper
from nngames.report.drawing import Plot
from nngames.report.ownership import NUMBERS, PAGE
from nngames.report.table import Table, to_latex, to_text

FORMAT_VERSION = 1


@dataclasses.dataclass(frozen=True)
class Page:
    title: str
    answers: Sequence[str]  # The page opens with these, its first block if a figure, and contents.
    notes: Sequence[str]
    blocks: Sequence[Table | Plot]
    config: str = ""
    is_partial: bool = False  # Some earlier tables and figures cannot be made again, and so stay.

    def to_text(self) -> str:
        """The answers and the first table."""
        first = [to_text(block) for block in self.blocks if isinstance(block, Table)][:1]
        return "\n\n".join(["\n".join(self.answers), *first])


def write_page(page: Page, numbers: Numbers, folder: Path) -> Path:
    """Writes the numbers, the self-contained page, and a file for each table and figure."""
    ownership.clear(folder, {block.name for block in page.blocks} if page.is_partial else None)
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


def write_figure(plot: Plot, folder: Path) -> bytes:
    """Writes a figure as PDF and as PNG, and returns the PNG."""
    for kind in ownership.SUFFIXES["figures"]:
        content = io.BytesIO()
        plot.figure.savefig(content, format=kind, dpi=150, metadata={"Author": ownership.MAKER})
        plot.figure.set_layout_engine("none")  # Laying out is slow, and once is enough.
        ownership.write_part(folder / f"{plot.name}.{kind}", content.getvalue())
    return content.getvalue()
