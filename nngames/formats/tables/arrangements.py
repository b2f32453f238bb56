"""The ways in which people arrange a game in a grid. Each gives the game, or raises `Misfit`."""

import dataclasses
import re

import numpy as np

from nngames.formats import cells, headings
from nngames.formats.grid import Ambiguous, Block, Grid, Misfit, Reading, Row, joined
from nngames.formats.tables import spellings
from nngames.formats.tables.blocks import find_blocks
from nngames.formats.tables.drawn_trees import refuse_paths_through_a_tree
from nngames.formats.tables.margins import without_margins
from nngames.formats.tables.player_tables import tables_of_many
from nngames.formats.tables.profiles import one_profile_to_a_line
from nngames.formats.tables.side_by_side import one_below_the_other
from nngames.formats.tables.table import Table, in_order_of, read_tables
from nngames.games.single.game import Game
from nngames.games.single.names import seats
from nngames.messages.errors import InputError

_PLAYER = re.compile(r"player|column|firm|^P?2$", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?i)total|sum|average|(row|col\w*)\.? ?(min|max)\w*|m(in|ax)i?m(in|ax)"
    r"|prob(\.?|abilit\w+)|remarks|comments"
)
ZERO_SUM = "Found one matrix, so read it as zero-sum: these are the row player's payoffs."


def arrange(grid: Grid) -> Reading:
    """The one game that the grid can mean, if need be without what stands in its margins."""
    try:
        return _arrange(grid)
    except InputError as error:
        if isinstance(error, Ambiguous) or not (bare := without_margins(grid)):
            raise
    return _arrange(bare)


def _arrange(grid: Grid) -> Reading:
    """Cells such as `1,200.50` may be one number or a pair, so only one of the two may fit."""
    singles, grid = spellings.as_single_numbers(grid), spellings.with_plain_numbers(grid)
    pairs = [(row, c.text) for row in grid.rows if singles for c in row.cells if c.payoffs[1:]]
    if not singles or not pairs:
        return _as_spelled(grid)
    try:
        game, notes = _in_tables(grid) if one_profile_to_a_line(singles) else _as_spelled(grid)
    except InputError:
        game, notes = _as_spelled(singles)
        return Reading(game, (f"Read cells such as {pairs[-1][1]} as single numbers.", *notes))
    if not all(re.fullmatch(r"[-−]?\d{3},\d{3}", text) for _, text in pairs):
        raise pairs[-1][0].refusal(cells.could_be_one(pairs[-1][1]))
    return Reading(game, tuple(dict.fromkeys([*notes, cells.AS_PAIRS.format(pairs[-1][1])])))


def _as_spelled(grid: Grid) -> Reading:
    reading = one_profile_to_a_line(grid)
    if reading is None:
        plain = spellings.with_plain_cells(grid)
        reading = one_profile_to_a_line(plain) if plain.rows != grid.rows else None
        reading, grid = reading or _in_tables(plain), plain
    remarks = (
        row for row in grid.rows if re.search(r"\d, ?-?\d.*\d, ?-?\d+\W?$", row.remark[-99:])
    )
    skipped = (f"Left out line {row.line} as a remark." for row in remarks if not row.style)
    return Reading(reading.game, (*grid.notes, *skipped, *reading.notes))


def _in_tables(grid: Grid) -> Reading:
    filled = [row for row in grid.rows if row.cells]
    if not filled:
        raise Misfit(f"Found no row of payoffs. {cells.EXAMPLE}")
    size = _cell_size(filled)
    if size > 1:
        return pairs_in_cells(grid) if size == 2 else tables_of_many(grid, size)
    fits, misfits = {}, []
    for way in (one_matrix, two_matrices, two_columns_to_a_cell):
        try:
            fits[way.__name__.replace("_", " ")] = way(grid)
        except Misfit as misfit:
            misfits.append(misfit)
    if len(fits) > 1:
        raise filled[0].refusal(
            f"This could be {' or '.join(fits)}. Put pairs of payoffs in brackets, or give each "
            "column of a matrix a label of its own."
        )
    if not fits:
        raise next((m for m in misfits if not isinstance(m, _OtherCount)), misfits[0])
    return next(iter(fits.values()))


class _OtherCount(Misfit):
    """The grid has another number of tables, so that another arrangement's reason says more."""


def pairs_in_cells(grid: Grid) -> Reading:
    (table,) = _tables(find_blocks(grid, 2), 1)
    notes = spellings.notes_on_commas(grid, table.block)
    if table.block.width == 1:
        refuse_paths_through_a_tree(table)
        notes.append(
            "The game has a single column, since a cell such as 2,-3 is a pair of payoffs. For a "
            "zero-sum matrix, put spaces between the numbers and no commas, or use a .csv file."
        )
    if grid.name_orders:
        return _by_name(grid, table, notes)
    return _reading(grid, table, _by_player(table, table.values), notes)


def _by_name(grid: Grid, table: Table, notes: list[str]) -> Reading:
    """Where the cells name the players, the table or its labels must say who chooses the rows."""
    names = grid.name_orders[0]
    order = headings.owners(names, table.players) or _named_in_labels(names, table)
    if not order and (any(table.players) or len(grid.name_orders) > 1):
        raise table.refusal(
            f"Cannot tell whether {names[0]} or {names[1]} chooses the rows. Write both in the "
            f"corner, as in '{names[0]} \\ {names[1]}'."
        )
    if not order:
        order, notes = [0, 1], [*notes, f"Read {names[0]} as the row player, who is named first."]
    players = table.players[0] or names[order[0]], table.players[1] or names[order[1]]
    named = dataclasses.replace(table, players=players)
    return _reading(grid, named, np.moveaxis(table.values, -1, 0)[order], notes)


def _named_in_labels(names: tuple[str, str], table: Table) -> list[int] | None:
    """As in rows "Al keeps" and "Al cuts"."""
    for axis, labels in enumerate((table.rows, table.columns)):
        shared = set.intersection(*map(headings.words, labels or [""]))
        if len(named := [i for i in (0, 1) if headings.words(names[i]) <= shared]) == 1:
            return [0, 1] if named[0] == axis else [1, 0]
    return None


def two_columns_to_a_cell(grid: Grid) -> Reading:
    blocks = find_blocks(grid, 1)
    first = blocks[0].body[0]
    if blocks[0].width < 4:
        raise _OtherCount(f"Line {first.line}: Give each cell two columns.")
    (table,) = _tables(blocks, 1, span=2)
    rows, width, _ = table.values.shape
    header = next((joined(row.cells) for row in table.block.above[::-1] if row.cells), [])
    first_cell = first.cells[1 - width]  # Its second payoff.
    shifted = not table.rows and header and header[0].start >= first_cell.start
    if width % 2 or not table.columns or shifted:
        raise table.misfit("Give each two columns one label.")
    numbers = [cell for row in table.block.body for cell in row.cells[-width:]]
    pairs = [f"{a.text} {b.text}" for a, b in zip(numbers[::2], numbers[1::2], strict=True)]
    if all(cell.glued for cell in numbers[1::2]) and all(map(cells.THOUSANDS.fullmatch, pairs)):
        raise first.refusal(cells.could_be_one(pairs[0]))
    names_players = len(table.columns) == 2 and headings.name_players(table.columns, table.players)
    order = headings.owners(table.owners, table.players) if table.owners else None
    if names_players or not cells.distinct(table.columns) or (table.owners and not order):
        raise Ambiguous(
            f"Line {first.line}: This could be two matrices side by side, or two payoffs to a "
            "cell. Put one matrix below the other, or write each pair in one cell, as in (3, 0)."
        )
    return _reading(grid, table, _by_player(table, table.values.reshape(rows, -1, 2), order), [])


def one_matrix(grid: Grid) -> Reading:
    (table,) = _tables(_matrix_blocks(grid), 1)
    matrix, first = table.values[..., 0], table.block.body[0]
    rows, width = matrix.shape
    _check_matrix(grid, table)
    lone_label = width % 2 == 0 and table.players[1] and not _PLAYER.search(table.players[1])
    paired = width > 2 and width % 2 == 0 and all(_in_twos(r, width) for r in table.block.body)
    if not table.columns and (width == 2 * rows > 2 or paired or lone_label):
        raise first.refusal(
            "This could be one zero-sum matrix, or two payoffs to a cell. Put each pair in "
            "brackets, or give each column of the matrix a label."
        )
    if list(matrix[0]) == [rows - 1, 2] and not table.rows and not table.titles and rows > 2:
        raise first.refusal(
            "This could be the game's size or a row of payoffs. Put a blank line after a size, or "
            "give the columns labels."
        )
    is_columns = any(_is_columns_payoffs(row.remark, table) for row in table.own + table.above[:1])
    notes = [ZERO_SUM.replace("row", "column") if is_columns else ZERO_SUM]
    tenths = all(10 % v.denominator == 0 for v in matrix.flat) and (matrix % 1).any()
    if grid.from_spreadsheet and tenths:
        notes.append("If a spreadsheet turned pairs such as 3,3 into 3.3, type them again as text.")
    return _reading(grid, table, np.stack([matrix, -matrix]) * (-1) ** is_columns, notes)


def two_matrices(grid: Grid) -> Reading:
    tables = _tables(_matrix_blocks(grid), 2)
    for table in tables:
        _check_matrix(grid, table)
    sides = [t.own for t in tables], [t.above for t in tables], [t.below for t in tables]
    named = (
        headings.owners([" ".join(text.split()[-last:]) for text in texts], tables[0].players)
        for side in sides
        for texts in headings.in_the_same_place(side)
        for last in (0, 3)  # The whole text, or else the words next to the matrix.
        if texts != list(tables[0].players) and "\\" not in texts[0]
    )
    owners = next(filter(None, named), None)
    first, second = tables
    matrices = [first.values[..., 0], in_order_of(first, second)[..., 0]]
    if owners == [1, 0] and second.rows and second.columns:  # Index as the row player's does.
        first, matrices = second, [in_order_of(second, first)[..., 0], second.values[..., 0]]
    notes = [] if owners else ["Found two matrices, so read the row player's first."]
    untitled = dataclasses.replace(first, above=tables[0].above[1 if second.titles else 0 :])
    return _reading(grid, untitled, np.stack(matrices)[owners or [0, 1]], notes)


def _by_player(table: Table, pairs: np.ndarray, order: list[int] | None = None) -> np.ndarray:
    """The row player's payoff comes first in a pair, unless the file says otherwise."""
    order = order or headings.stated_order(table.remarks, table.players)
    if not order and all(table.players) and seats(table.players) == [1, 0]:
        raise table.refusal(
            f"The rows are {table.players[0]}'s, so a cell's first payoff could be either "
            f"player's. Add a remark such as '# Payoffs: ({', '.join(table.players)})'."
        )
    return np.moveaxis(pairs, -1, 0)[order or [0, 1]]


def _is_columns_payoffs(text: str, table: Table) -> bool:
    """Whether a heading such as "Bob's payoffs" names the column player alone."""
    said = headings.words(text)
    names = (name or f"Player {i}" for i, name in enumerate(table.players, 1))
    roles = zip(("row", "col"), names, strict=True)
    named = [role in said or headings.words(name) <= said for role, name in roles]
    return named == [False, True] and len(said) < 8 and bool(said & {"payoff", "payoffs"})


def _cell_size(rows: list[Row]) -> int:
    """The payoffs in a cell, by the lowest rows: labels and titles stand above and to the left."""
    ends = [len(row.cells[-1].payoffs) for row in rows[-50:]]
    inner = [len(cell.payoffs) for row in rows[-2:] for cell in row.cells[1:]]
    sizes = [s for s in ends[len(ends) // 2 :] + inner if s] or [s for s in ends if s] or [2]
    return max(set(sizes), key=lambda size: (sizes.count(size) * min(size, 2), -size))


def _tables(blocks: list[Block], count: int, span: int = 1) -> list[Table]:
    if len(blocks) == count:
        return read_tables(blocks, span)
    if blocks[0].size > 1 or len(blocks) > 2:
        read_tables(blocks, span)  # A damaged row between two halves of a table is likelier.
    raise _OtherCount(
        f"Line {blocks[-1].body[0].line}: Another table starts here. Give one game in each file: "
        "one table of pairs, or a matrix for each player."
    )


def _matrix_blocks(grid: Grid) -> list[Block]:
    """The blocks of single numbers, less a first line that gives their size, as for lrsnash."""
    grid = one_below_the_other(grid, 1)
    at = next(i for i, row in enumerate(grid.rows) if row.cells)
    size, rest = [cell.text for cell in grid.rows[at].cells], grid.rows[at + 1 :]
    filled = [row for row in rest if row.cells]
    if len(size) == 2 and all(re.fullmatch("[1-9][0-9]{0,2}", text) for text in size) and filled:
        rows, cols = map(int, size)
        matches = all(len(row.cells) == row.trailing(1) == cols for row in filled)
        if matches and len(filled) == 2 * rows and (rows > 1 or cols != 2):
            halves = [*filled[:rows], Row(filled[rows].line, remark="B"), *filled[rows:]]
            if cols != 2 or len(filled) < len(rest):
                return find_blocks(dataclasses.replace(grid, rows=[Row(0, remark="A"), *halves]), 1)
        if matches and len(filled) == rows and (cols != 2 or (not rest[0].cells and rows > 1)):
            return find_blocks(dataclasses.replace(grid, rows=filled), 1)
    return find_blocks(grid, 1)


def _check_matrix(grid: Grid, table: Table) -> None:
    first, matrix = table.block.body[0], table.values[..., 0]
    if len(set(table.rows)) < len(table.rows) or len(set(table.columns)) < len(table.columns):
        raise first.misfit("Labels repeat. Put a blank line between two matrices, or rename them.")
    if summary := next(filter(_SUMMARY.fullmatch, table.rows[-1:] + table.columns[-1:]), ""):
        raise first.refusal(f"{summary!r} looks like a summary. Remove or rename it.")
    firsts = list(map(str, matrix[:, 0]))
    if table.columns[2:] and not table.rows and firsts[2:] and cells.counts_up(firsts):
        raise first.refusal(
            "The first column could be payoffs or the rows' labels. Label the rows, and leave the "
            "corner empty or write 'Row \\ Column' in it."
        )
    counts = list(matrix[0]) == list(range(matrix.shape[1])) and len(matrix) > 2
    if counts and grid.from_spreadsheet and not table.columns and not table.rows:
        raise first.refusal(
            "This could be payoffs or the column numbers that pandas writes. Remove it, or put a "
            "line of labels above it."
        )


def _in_twos(row: Row, width: int) -> bool:
    """Whether single spaces pair a row's numbers, where no minus sign has taken up a space."""
    numbers = row.cells[-width:]
    spaced = all(cell.glued == (i % 2 == 1) for i, cell in enumerate(numbers) if i)
    return spaced and not all(cell.text.startswith("-") for cell in numbers[1::2])


def _reading(grid: Grid, table: Table, payoffs: np.ndarray, notes: list[str]) -> Reading:
    title = grid.title or table.title
    game = Game.from_payoffs(payoffs, [table.rows, table.columns], table.players, title)
    return Reading(game, (*table.notes, *notes))
