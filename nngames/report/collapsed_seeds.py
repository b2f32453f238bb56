"""Marks the results that average collapsed seeds in, and puts those without them alongside."""

import dataclasses
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nngames.report.drawing import Plot, literal
from nngames.report.output import Page
from nngames.report.table import Table

WITHOUT = "without_collapsed"  # In a report's numbers, and in the names of its files.


class Count(NamedTuple):
    collapsed: int
    seeds: int

    def __str__(self) -> str:
        return f"{self.collapsed} of {self.seeds}"


def listed(counts: Mapping[str, Count]) -> str:
    """As in "2 of 5 in wide; 1 of 5 in narrow". It is empty if no seed collapsed."""
    some = {name: count for name, count in counts.items() if count.collapsed}
    return "; ".join(f"{count} in {name}" if name else str(count) for name, count in some.items())


def answers(
    counts: Mapping[str, Count], of_all: Sequence[str], without: Sequence[str]
) -> list[str]:
    """A page's answers, with a warning before them and the answers of the other seeds after."""
    if not (some := listed(counts)):
        return list(of_all)
    warning = f"Warning: seeds collapsed to play that ignores the game: {some}. Means include them."
    others = [f"Without collapsed seeds: {line}" for line in without if line not in of_all]
    return [warning, *of_all, *others]


def beside(page: Page, without: Page | None, counts: Mapping[str, Count]) -> Page:
    """`page`, with each table and figure marked and followed by its twin from `without`."""
    if not (some := listed(counts)):
        return page
    twins = {(type(block), block.name): block for block in (without.blocks if without else ())}
    blocks = []
    for block in page.blocks:
        if (twin := twins.get((type(block), block.name))) == block:  # No seed has a part in it.
            blocks.append(block)
            continue
        blocks.append(_marked(block, f"Collapsed seeds are included: {some}."))
        if twin:
            name, title = f"{twin.name}_{WITHOUT}", f"{twin.title}, without collapsed seeds"
            twin = dataclasses.replace(twin, name=name, title=title)
            blocks.append(_marked(twin, f"Collapsed seeds are left out: {some}."))
    lines = answers(counts, page.answers, without.answers if without else ())
    return dataclasses.replace(page, answers=lines, blocks=blocks)


def _marked(block: Table | Plot, note: str) -> Table | Plot:
    if isinstance(block, Plot):  # Its files go into papers without the caption.
        block.figure.supxlabel(literal(textwrap.fill(note, 56 * block.columns)), fontsize=9)
    return dataclasses.replace(block, caption=f"{block.caption} {note}".lstrip())
