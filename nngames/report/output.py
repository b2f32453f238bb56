"""Writes a report: its numbers, its page, its figures and its LaTeX tables."""

import base64
import dataclasses
import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2

from nngames.evaluation.statistics import Numbers
from nngames.messages.markup import encodable
from nngames.report import ownership, paper, publishing
from nngames.report.drawing import Plot
from nngames.report.ownership import NUMBERS, PAGE
from nngames.report.table import Table, to_latex, to_text
from nngames.system import storage

FORMAT_VERSION = 1


@dataclasses.dataclass(frozen=True)
class Page:
    title: str
    answers: Sequence[str]  # The page opens with these, its first block if a figure, and contents.
    notes: Sequence[str]
    blocks: Sequence[Table | Plot]
    config: str = ""
    is_partial: bool = False  # Some earlier tables and figures cannot be made again, and so stay.
    sheets: Mapping[str, str] = dataclasses.field(default_factory=dict)  # CSV files, by name.

    def to_text(self) -> str:
        """The answers and the first table."""
        first = [to_text(block) for block in self.blocks if isinstance(block, Table)][:1]
        return "\n\n".join(["\n".join(self.answers), *first])


def write_page(page: Page, numbers: Numbers, folder: Path) -> Path:
    """Writes the numbers, the self-contained page, and the files of each table and figure."""
    for name, text in page.sheets.items():  # While the earlier page still vouches for them.
        ownership.write_part(folder / name, text)
    ownership.clear(folder, {block.name for block in page.blocks} if page.is_partial else None)
    storage.write_json(folder / NUMBERS, numbers, FORMAT_VERSION)
    images, widths = {}, {}
    for block in page.blocks:
        if isinstance(block, Table):
            latex = ownership.stamped(to_latex(block, _scope(page, folder)), ".tex")
            ownership.write_part(folder / "tables" / f"{block.name}.tex", latex)
        else:
            rendered = write_figure(block, folder / "figures")
            widths[block.name] = rendered.width
            images[block.name] = base64.b64encode(rendered.png).decode()
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    vouchers = list(map(ownership.voucher, page.sheets.values()))
    html = template.render(
        **vars(page), images=images, widths=widths, vouchers=vouchers, citation=paper.CITATION
    )
    storage.write_atomically(folder / PAGE, ownership.stamped(encodable(html) + "\n", ".html"))
    return folder / PAGE


def read_numbers(folder: Path) -> Numbers:
    """The numbers of the folder's report. They are empty if it has no whole report."""
    try:
        return storage.read_json(folder / NUMBERS, FORMAT_VERSION)
    except (FileNotFoundError, storage.Damaged):
        return {}


def _scope(page: Page, folder: Path) -> str:
    """It sets a report's LaTeX labels apart from another's, and stays when it is made again."""
    place = folder.resolve().parts[-3:]
    digest = hashlib.sha256(ascii((place, page.title)).encode()).hexdigest()[:4]
    return f"{re.sub('[^A-Za-z0-9]+', '-', place[-1]).strip('-')}-{digest}:"


def write_figure(plot: Plot, folder: Path, subject: str = "") -> publishing.Rendered:
    """Writes a figure as PNG, as PDF and as its numbers. `subject` goes into the PNG's metadata."""
    files = plot if isinstance(plot, publishing.Rendered) else publishing.render(plot, subject)
    for suffix in ownership.SUFFIXES["figures"]:
        ownership.write_part(folder / f"{plot.name}.{suffix}", getattr(files, suffix))
    return files
