"""What a container yields: rows of cell texts, with their places for messages."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from nngames.formats import cells
from nngames.games.shapes import MOST_PLAYERS
from nngames.games.single.game import MOST_CELLS, Game
from nngames.games.single.numbers import to_fraction
from nngames.messages.errors import InputError

MOST_ROWS = 2 * MOST_CELLS + 1000
MOST_COLUMNS = 2000
MOST_CHARACTERS = 5000  # In a cell.
_MOST_ENTRIES = 2 * MOST_PLAYERS * MOST_CELLS


class Misfit(InputError):
    """A grid is not in some arrangement. It may be in another."""


class Ambiguous(InputError):
    """A grid fits two arrangements, so no other way of reading it may settle the matter."""


class ManyPlayers(Misfit):
    """Its cells hold the payoffs of more than two players."""


class Reading(NamedTuple):
    game: Game
    notes: tuple[str, ...] = ()  # What was assumed, where the file does not say.


class Cell(NamedTuple):
    text: str
    start: int  # Its column or, in plain text, its first character.
    glued: bool = False  # One space parts it from the cell before, as it does the words of a label.
    is_label: bool = False  # Whatever it looks like.
    numbers: tuple[str, ...] = ()  # Its payoffs in plain digits, where the whole grid decides them.
    doubt: str = ""  # Why they could be others.

    @property
    def payoffs(self) -> tuple[str, ...]:
        return () if self.is_label else self.numbers or cells.payoffs(self.text)


class Row(NamedTuple):
    line: int
    cells: Sequence[Cell] = ()  # None in a blank line or a remark. The last is not empty.
    remark: str = ""
    style: str = ""  # Of the remark. Tables' headings are alike in it, such as all captions.

    @property
    def text(self) -> str:
        return " ".join(cell.text for cell in self.cells if cell.text)

    def trailing(self, size: int) -> int:
        """How many cells at the end hold `size` payoffs each."""
        others = (i for i, cell in enumerate(reversed(self.cells)) if len(cell.payoffs) != size)
        return next(others, len(self.cells))

    def values(self, cell: Cell) -> list[Fraction]:
        if doubt := cell.doubt if cell.numbers else cells.doubt(cell.text):
            raise self.refusal(doubt)
        try:
            return [to_fraction(part.replace(",", ".")) for part in cell.payoffs]
        except InputError as error:
            raise self.refusal(str(error)) from None

    def refusal(self, message: str) -> InputError:
        """Unlike a misfit, it ends the search for an arrangement."""
        return InputError(f"Line {self.line}: {message}")

    def misfit(self, message: str) -> Misfit:
        return Misfit(f"Line {self.line}: {message}")


@dataclasses.dataclass(frozen=True)
class Grid:
    rows: Sequence[Row]
    separator: str = ""  # Between cells, if the container has one; a space in plain text.
    from_spreadsheet: bool = False
    title: str = ""
    notes: tuple[str, ...] = ()  # On what was assumed or left out in making its cells plain.
    # In cells that named the players. The first holds.
    name_orders: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, rows: Iterable[Row], separator: str = "", from_spreadsheet: bool = False) -> "Grid":
        """Takes rows only while they could be a game within the limits."""
        kept: list[Row] = []
        entries = 0
        for row in rows:
            if row.cells or row.remark or (kept and kept[-1].cells):
                kept.append(row)
            entries += len(row.cells)
            if any(len(cell.text) > MOST_CHARACTERS for cell in row.cells):
                raise row.misfit("A cell is too long. Check the quotes and separators.")
            if len(kept) > MOST_ROWS or entries > _MOST_ENTRIES or len(row.cells) > MOST_COLUMNS:
                raise row.refusal(f"The game is too large. Use at most {MOST_CELLS:,} cells.")
        return cls(kept, separator, from_spreadsheet)


@dataclasses.dataclass
class Block:
    """A run of rows that end in equally many cells of payoffs."""

    above: list[Row]  # Since the block before, with remarks and without blank lines.
    body: list[Row]
    width: int  # The cells of payoffs that end each row.
    size: int  # The payoffs in each of them.
    player: str = ""  # A name that stands on a line of its own, beside the rows.
    below: list[Row] = dataclasses.field(default_factory=list)  # Remarks after the last block.

    def margin(self, row: Row) -> Sequence[Cell]:
        return row.cells[: -self.width]


def check_counts(separators: int, rows: int) -> None:
    """Refuses a table by its marks alone, before a slow parser meets it.

    Only one profile to a line has much over two entries for each cell, and its lines are short.
    """
    is_wide = separators > 3 * MOST_PLAYERS * rows
    if separators > MOST_COLUMNS * rows or (is_wide and separators > 2.2 * MOST_CELLS):
        raise InputError(f"The game is too large. Use at most {MOST_CELLS:,} cells.")


def row_of(line: int, texts: Iterable[str]) -> Row:
    """A row from the cells of a container that has columns."""
    tidy = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
    while tidy and not tidy[-1]:
        tidy.pop()
    return Row(line, [Cell(text, column) for column, text in enumerate(tidy)])


def joined(row: Sequence[Cell]) -> list[Cell]:
    """The cells that are not empty, with glued ones as one."""
    whole: list[Cell] = []
    for cell in row:
        if cell.glued and whole:
            whole[-1] = whole[-1]._replace(text=f"{whole[-1].text} {cell.text}")
        elif cell.text:
            whole.append(cell)
    return whole


def label(text: str) -> str:
    """A label, less a closing colon and the apostrophes that keep text from being a formula."""
    return re.sub(r"^'(?=[-=+@'#%/])|(?<=[;,])'(?=[ \"]*[-=+@'])|(?<=\S) ?:$", "", text)
