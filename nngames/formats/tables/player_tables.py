"""The arrangement for three or more players: a table for each action of those who have no axis."""

import dataclasses
import itertools
import math
import operator
import re
from collections.abc import Iterator, Sequence

import numpy as np

from nngames.formats import cells, headings
from nngames.formats.grid import Grid, ManyPlayers, Reading, Row, joined
from nngames.formats.tables.blocks import find_blocks
from nngames.formats.tables.side_by_side import one_below_the_other
from nngames.formats.tables.table import Table, in_order_of, read_tables
from nngames.games.single.game import MOST_ACTIONS, Game
from nngames.games.single.names import numbered, seats

Chosen = list[tuple[str, list[str]]]  # Each further player's name, and its action in each table.
_MOST_WORDS = 5  # In an action's name that stands alone.


def tables_of_many(grid: Grid, n: int) -> Reading:
    rows = list(_with_headings_as_remarks(one_below_the_other(grid, n).rows, n))
    blocks = find_blocks(dataclasses.replace(grid, rows=rows), n)
    if len(blocks) > MOST_ACTIONS ** (n - 2):
        last = blocks[-1].body[0]
        raise last.misfit(f"Too many tables. A player has at most {MOST_ACTIONS} actions.")
    tables = [part for table in read_tables(blocks) for part in _by_named_labels(table)]
    first, chosen = tables[0], _further_players(tables, n - 2)
    profiles = list(zip(*(labels for _, labels in chosen), strict=True))
    actions = [first.rows, first.columns, *(list(dict.fromkeys(labels)) for _, labels in chosen)]
    names = [*_axis_players(tables), *(name for name, _ in chosen)]
    if not len(set(profiles)) == len(profiles) == math.prod(map(len, actions[2:])):
        raise tables[-1].misfit(
            "Give exactly one table for each action, or profile of actions, of the further players."
        )
    by_profile = {p: in_order_of(first, t) for p, t in zip(profiles, tables, strict=True)}
    stacked = np.stack([by_profile[profile] for profile in itertools.product(*actions[2:])], -1)
    payoffs = np.moveaxis(stacked, 2, 0).reshape(n, *stacked.shape[:2], *map(len, actions[2:]))

    order, notes = _payoff_order(tables, names)
    for name, labels in zip(names[2:], actions[2:], strict=True):
        if len(labels) == 1:
            notes.append(f"Found tables for one action of {name} alone.")
    title = grid.title or first.title
    game = Game.from_payoffs(
        payoffs.transpose(0, *(axis + 1 for axis in order)),
        [actions[i] for i in order],
        [names[i] for i in order],
        "" if any(action in title for action in actions[2] if len(action) > 1) else title,
    )
    return Reading(game, (*first.notes, *notes))


def _with_headings_as_remarks(rows: Sequence[Row], n: int) -> Iterator[Row]:
    """A line of its own that names a choice, or that closes a table, is no part of the table."""
    for before, row, after in zip([Row(0), *rows], rows, [*rows[1:], Row(0)], strict=False):
        closes = before.trailing(n) and not after.cells and not cells.ends_like_a_row(row.text)
        alone = len(joined(row.cells)) == 1 and not row.trailing(n)
        if alone and (closes or headings.choices(row.text)):
            row = Row(row.line, remark=row.text, style="line")
        yield row


def _by_named_labels(table: Table) -> Iterator[Table]:
    """Labels such as `P1: Up` name their player. Columns such as `P2: Left, P3: In` part tables."""
    players, axes = list(table.players), [table.rows, table.columns]
    further = [""] * table.values.shape[1]
    for axis, labels in enumerate(axes):
        said = [list(headings.choices(label).items()) for label in labels]
        if len({tuple(player for player, _ in pairs) for pairs in said}) != 1 or not said[0]:
            continue
        (player, _), *others = said[0]
        if numbered(player) and (axis == 1 or not others):
            players[axis], axes[axis] = player, [pairs[0][1] for pairs in said]
            if others:
                further = ["; ".join(map(": ".join, pairs[1:])) for pairs in said]
    for heading in dict.fromkeys(further):
        kept = [j for j, text in enumerate(further) if text == heading]
        yield dataclasses.replace(
            table,
            values=table.values[:, kept],
            rows=axes[0],
            columns=[axes[1][j] for j in kept if axes[1]],
            players=(players[0], players[1]),
            own=[Row(0, remark=heading), *table.own],
        )


def _further_players(tables: list[Table], count: int) -> Chosen:
    """Headings that name player and action come first, and a table's own before those beside it."""
    own, above, below = ([getattr(t, side) for t in tables] for side in ("own", "above", "below"))
    sides = [above, below]
    if not any(above[1:]):  # The headings may stand in a row, over or under a row of tables.
        in_a_row = above[0][: len(tables)][::-1], below[-1][: len(tables)]
        sides += [[[row] for row in rows] for rows in in_a_row if len(rows) == len(tables)]
    sides = [[a + b for a, b in zip(own, side, strict=True)] for side in sides]
    ways = [(_named, sides), (_unnamed, [own]), (_unnamed, [above, below])]
    is_table = (len(tables) > 1 and tables[0].block.width > 1) or tables[0].players[1]
    for read, places in ways if is_table else ():
        fits = [(_unevenness(fit, side), fit) for side in places if (fit := read(side, count))]
        best = [fit for unevenness, fit in fits if unevenness == min(fits)[0]]
        if not best:
            continue
        if all(fit == best[0] for fit in best):
            return best[0]
        raise tables[0].misfit(
            "The headings could belong to the tables below them or to those above. Put one such "
            "as 'Player 3: Left' above each table, and no other text after the last."
        )
    raise ManyPlayers(
        f"Line {tables[0].block.body[0].line}: Each cell has {count + 2} payoffs, but not every "
        "table has a heading with the further players' actions. Put one such as 'Player 3: Left' "
        "above each, or write one profile to a line. For two players, quote each cell in CSV, and "
        "with decimal commas write (1,5; 2)."
    )


def _named(sides: list[list[Row]], count: int) -> Chosen:
    """From remarks such as "Player 3 plays Left", each of which holds until the next."""
    names: dict[object, str] = {}  # The first spelling of each player's.
    said: list[dict[str, str]] = [{} for _ in sides]
    for picks, rows in zip(said, sides, strict=True):
        for row in rows[::-1]:  # So the nearest counts.
            for name, action in headings.choices(row.remark).items():
                picks[names.setdefault(numbered(name) or name.lower(), name)] = action
    held = list(itertools.accumulate(said, operator.or_))
    chosen = {name: [picks[name] for picks in held] for name in said[0]}
    players = [name for name, actions in chosen.items() if len(set(actions)) > 1]
    if len(players) < count:  # Some have one action, which every table must then repeat.
        players = [name for name in chosen if all(name in picks for picks in said)]
    if len(players) != count or not all(picks.keys() & players for picks in said):
        return []
    return [(name, chosen[name]) for name in players]


def _unnamed(sides: list[list[Row]], count: int) -> Chosen:
    """From the nearest text that each table has, such as "Left", "Firm 3 enters" or "(In, Up)"."""
    fits = (_as_actions(texts, count) for texts in headings.in_the_same_place(sides))
    return next(filter(None, fits), [])


def _as_actions(texts: list[str], count: int) -> Chosen:
    parts = [re.split(" ?[,;] ?", text.strip("()")) if count > 1 else [text] for text in texts]
    if len(set(texts)) < max(len(texts), 2) or {len(labels) for labels in parts} != {count}:
        return []
    chosen = [_what_varies(list(labels), count + 2) for labels in zip(*parts, strict=True)]
    sizes = [len(action.split()) for _, labels in chosen for action in labels]
    is_name = min(sizes) > 0 and max(sizes) <= min(_MOST_WORDS, min(sizes) + 2)
    prose = any(re.search(r"\\|\s.*[.?]$", action) for _, labels in chosen for action in labels)
    return chosen if is_name and not prose else []


def _what_varies(texts: list[str], n: int) -> tuple[str, list[str]]:
    """The player that texts name in the words that they share, and the rest of each."""
    token_lists = [re.findall(r"\w+|\W", text) for text in texts]
    before = "".join(_shared(token_lists))
    after = "".join(_shared([tokens[::-1] for tokens in token_lists])[::-1])
    varied = [text[len(before) : len(text) - len(after)].strip() for text in texts]
    if "(" in before and (before + after).count(",") == n - 1:  # A profile, as in (·, ·, Left).
        return f"Player {before.count(',') + 1}", varied
    if mention := headings.MENTION.search(f"{before} {after}"):
        return mention[0], varied
    return "", varied if len(f"{before} {after}".split()) > 2 else [t.rstrip(":") for t in texts]


def _shared(token_lists: list[list[str]]) -> list[str]:
    """The words that all start with."""
    alike = itertools.takewhile(lambda words: len(set(words)) == 1, zip(*token_lists, strict=False))
    return [words[0] for words in alike]


def _unevenness(chosen: Chosen, sides: list[list[Row]]) -> int:
    """How many forms the headings take. Prose that happens to name an action is unlike them."""
    forms = {
        next(
            ((name, row.style, len(row.remark.split())) for row in rows if action in row.remark),
            name,
        )
        for name, actions in chosen
        for action, rows in zip(actions, sides, strict=True)
    }
    return len(forms)


def _axis_players(tables: list[Table]) -> list[str]:
    """The names of the rows' and the columns' players. A text that varies is an action instead."""
    first = tables[0].players
    pairs = [first if table.players == first[::-1] else table.players for table in tables]
    names = [set(seen) - {""} for seen in zip(*pairs, strict=True)]
    return [seen.pop() if len(seen) == 1 else "" for seen in names]


def _payoff_order(tables: list[Table], names: list[str]) -> tuple[list[int], list[str]]:
    """The axis of each payoff's player, and a note where the file leaves that open."""
    if len({numbered(name) or name or i for i, name in enumerate(names)}) < len(names):
        raise tables[0].misfit("The headings name a player twice. Give each its own name.")
    if stated := headings.stated_order([row for t in tables for row in t.remarks], names):
        return stated, []
    # A text alone above the columns may be a title, unless it plainly names a player.
    axes = [name * bool(all(names[:2]) or headings.MENTION.fullmatch(name)) for name in names[:2]]
    known, corner = [*axes, *names[2:]], tables[0].own[-1].remark
    if corner and corner in axes and not all(axes) and min(seats(["", "", *names[2:]])[2:]) < 2:
        raise tables[0].misfit(f"{corner} could choose the rows or the columns. Name both players.")
    order = list(map(int, np.argsort(seats(known))))
    in_place = order == sorted(order) and all(numbered(name) for name in names[2:] if name)
    if in_place or all(map(numbered, known)):
        return order, []
    roles = ["the rows' player", "the columns' player", *names[2:]]
    listed = ", ".join(names[i] or roles[i] for i in order)
    return order, [f"Read each cell's payoffs in this order: {listed}."]
