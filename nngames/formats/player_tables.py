"""The arrangement for three or more players: a table for each action of those beyond the second."""

import dataclasses
import itertools
import math
import re

import numpy as np

from nngames.formats.blocks import find_blocks
from nngames.formats.frame import Table, frame, in_order_of, without_size
from nngames.formats.grid import Grid, Reading, Row, joined
from nngames.games.game import Game

_ASSIGNS = re.compile(r"\s*(?:[:=]| plays | chooses )\s*(?=\S)")


def tables_of_many(grid: Grid, n: int) -> Reading:
    rows = [Row(row.line, remark=row.text) if _is_heading(row, n) else row for row in grid.rows]
    tables = [frame(block) for block in find_blocks(dataclasses.replace(grid, rows=rows), n)]
    headings = [_further_actions(table, n, len(tables)) for table in tables]
    names, chosen = [name for name, _ in headings[0]], [tuple(a for _, a in h) for h in headings]
    further = [list(dict.fromkeys(own)) for own in zip(*chosen, strict=True)]
    if not len(set(chosen)) == len(chosen) == math.prod(map(len, further)):
        raise (
            tables[-1]
            .block.body[0]
            .misfit(
                "Give exactly one table for each action, or profile of actions, of the further "
                "players."
            )
        )
    by_profile = {c: in_order_of(tables[0], t) for c, t in zip(chosen, tables, strict=True)}
    stacked = np.stack([by_profile[profile] for profile in itertools.product(*further)], -1)
    payoffs = np.moveaxis(stacked, 2, 0).reshape(n, *stacked.shape[:2], *map(len, further))
    first = tables[0]
    title = grid.title or without_size(
        "".join([t for t in first.titles if t != headings[0][0][1]][:1])
    )
    game = Game.from_payoffs(
        payoffs, [first.rows, first.columns, *further], [*first.players, *names], title
    )
    return Reading(game, tuple(first.notes))


def _further_actions(table: Table, n: int, count: int) -> list[tuple[str, str]]:
    """The (player, action) pairs of a heading such as `Player 3: Left; Player 4: Up`."""
    heading = next(filter(_ASSIGNS.search, table.remarks[::-1]), table.heading)
    parts = [heading] if n == 3 else re.split(r"\s*;\s*" if ";" in heading else r"\s*,\s*", heading)
    pairs = [_ASSIGNS.split(p.strip(":"), maxsplit=1) for p in parts]
    named = all(len(pair) == 2 for pair in pairs) and len(pairs) == n - 2
    if named and (count > 1 or (table.players[1] and re.search(r"(?i)player|:", heading))):
        return [(name, action) for name, action in pairs]
    if n == 3 and count > 1 and heading and table.block.width > 1:
        return [("", heading)]
    raise table.block.body[0].misfit(
        f"Each cell has {n} payoffs, but no heading gives the further players' actions. Put one "
        "such as 'Player 3: Left' above each table, or write one profile to a line. For two "
        "players, quote each cell in CSV, and with decimal commas write (1,5; 2)."
    )


def _is_heading(row: Row, n: int) -> bool:
    return len(joined(row.cells)) == 1 and not row.trailing(n) and bool(_ASSIGNS.search(row.text))
