"""A block of payoffs with all that surrounds it: labels, the players' names and remarks."""

import dataclasses
import re

import numpy as np

from nngames.formats import cells, headings
from nngames.formats.grid import Block, Misfit, Row, joined
from nngames.formats.headings import COLUMN_PLAYER, OWN_CAPTION, ROW_PLAYER, TITLE
from nngames.formats.tables import faults
from nngames.formats.tables.blocks import check_size
from nngames.formats.tables.labels import column_labels, row_labels
from nngames.formats.tables.numeric_labels import with_numeric_labels
from nngames.games.single.names import seats
from nngames.messages.errors import InputError

_OWN = (OWN_CAPTION, ROW_PLAYER, COLUMN_PLAYER)


@dataclasses.dataclass(frozen=True)
class Table:
    values: np.ndarray  # [rows, columns, payoffs in a cell]
    rows: list[str]  # Labels, or none.
    columns: list[str]
    players: tuple[str, str]
    own: list[Row]  # Remarks that can belong to no other table: its caption, corner and names.
    above: list[Row]  # The others, from the nearest. Those between two tables are in both.
    below: list[Row]
    notes: list[str]
    block: Block
    owners: list[str]  # As in `labels.Header`.

    @property
    def remarks(self) -> list[Row]:
        return [*self.own, *self.above, *self.below]

    @property
    def titles(self) -> list[str]:
        """From the top."""
        return [row.remark for row in self.above[::-1] if row.style == TITLE]

    @property
    def title(self) -> str:
        """Less the size that `play` prints after it."""
        return re.sub(r" \(\d+(×\d+)+\)$|^A \d+(×\d+)+ game$", "", "".join(self.titles[:1]))

    def refusal(self, message: str) -> InputError:
        return self.block.body[0].refusal(message)

    def misfit(self, message: str) -> Misfit:
        return self.block.body[0].misfit(message)


def read_tables(blocks: list[Block], span: int = 1) -> list[Table]:
    """The blocks as tables in which `span` columns share a label."""
    tables = [_table(with_numeric_labels(block, span), span) for block in blocks]
    after = [*(table.above[::-1] for table in tables[1:]), blocks[-1].below]
    return [dataclasses.replace(t, below=rows) for t, rows in zip(tables, after, strict=True)]


def _table(block: Block, span: int) -> Table:
    check_size(block, span)
    rows, row_player = row_labels(block)
    header, corner, columns, lines, owners = column_labels(block, rows, span)
    names = headings.corner_names(corner)
    # With a corner that is empty or names two players, a header cannot be a damaged row.
    certain = bool(header and rows and (not corner or len(names) == 2))
    faults.check_row_labels(block, rows, header, certain)
    faults.check_column_labels(block, rows, header, columns, certain)
    for line in lines[::-1]:
        faults.check_title(line, block, header, certain)

    given = {row.style: row.remark for row in block.above if row.style in _OWN}
    if lines and len(joined(lines[-1].cells)) == 1 and joined(lines[-1].cells)[0].start > 0:
        given[COLUMN_PLAYER] = lines.pop().text
    if name := row_player or block.player:
        given[ROW_PLAYER] = name
    if headings.MENTION.fullmatch(corner) and seats([corner, ""]) == [1, 0]:
        names = ["", corner]  # Alone in the corner, the second player heads the columns.
    players = given.get(ROW_PLAYER, names[0]), given.get(COLUMN_PLAYER, "".join(names[1:]))
    own = [Row(0, remark=text, style=style) for style, text in {**given, "corner": corner}.items()]
    titles = set(map(id, lines))
    above = [
        Row(row.line, remark=row.text, style=TITLE) if row.cells else row
        for row in block.above[::-1]
        if id(row) in titles or (row.remark and row.style not in _OWN)
    ]
    values = np.array([list(map(r.values, r.cells[-block.width :])) for r in block.body], object)
    notes = [
        f"Read {', '.join(labels[:4])}{', …' if labels[4:] else ''} as the {axis} labels."
        for axis, labels in (("row", rows), ("column", columns))
        if any(map(cells.payoffs, labels))
    ]
    if block.size == 1 and bool(rows) != bool(columns):  # The other labels may be numbers.
        axis, firsts = ("row", values[0]) if rows else ("column", values[:, 0])
        if cells.counts_up([str(value) for (value,) in firsts]):
            notes.append(f"Read the first {axis} as payoffs, though it counts up as labels do.")
    return Table(values, rows, columns, players, own, above, [], notes, block, owners)


def in_order_of(first: Table, other: Table) -> np.ndarray:
    """The other table's values, with rows and columns in the order of the first one's labels."""
    values, labels = other.values, [other.rows, other.columns]
    wanted = [first.rows, first.columns]
    names_swap = all(first.players) and other.players == first.players[::-1] != first.players
    if names_swap or (all(labels) and sorted(labels[0]) != sorted(wanted[0]) == sorted(labels[1])):
        values, labels = values.swapaxes(0, 1), labels[::-1]
    for axis, (mine, theirs) in enumerate(zip(wanted, labels, strict=True)):
        if theirs and mine != theirs:
            if sorted(mine) != sorted(theirs):
                raise other.misfit("The tables' labels differ. Label them alike.")
            values = values.take([theirs.index(name) for name in mine], axis)
    if values.shape != first.values.shape:
        sizes = ("{}×{}".format(*array.shape) for array in (values, first.values))
        raise other.misfit(
            "This table is {} and the first is {}. ".format(*sizes)
            + "Index all by [row action, column action]."
        )
    return values
