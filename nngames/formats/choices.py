"""Reads human choices: Zhu et al.'s CSV, Wright and Leyton-Brown's games as JSON, or a plain CSV.

The plain CSV has one line for each cell of each game, under the headings `PLAIN`. Its counts say
how many row players chose that row, and how many column players chose that column.
"""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nngames.formats import cells
from nngames.formats.containers.decoding import FULL_WIDTH, decode, read_bytes
from nngames.formats.containers.text import separated_grid
from nngames.formats.containers.workbook import workbook_grid
from nngames.formats.grid import Grid
from nngames.formats.nested import load_json
from nngames.formats.numerals import CURRENCY, plain_numbers
from nngames.games.arrays import swap_players
from nngames.games.single.game import Game, check_shape
from nngames.games.single.numbers import is_number, to_fraction
from nngames.messages.errors import InputError
from nngames.system.storage import PathLike

PLAIN = ("game", "row", "col", "row_payoff", "col_payoff", "row_count", "col_count")
_PUBLISHED = ("game_id", "row_form_matrix", "up_choice")
_PUBLISHED_COUNT = 39  # That file stores shares alone, of about this many choices each.
_MISSING = ("", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".")  # As R and others write.
_NUMERIC = {*PLAIN[3:], "up_choice"}
MOST_MEGABYTES = 8
MOST_GAMES = 10_000
_log = logging.getLogger("nngames")
Record = tuple[int, dict[str, str]]  # A line's number, and its texts by heading.


class Choices(NamedTuple):
    """The choices of those who played one role of one game. The chooser is the row player."""

    game: np.ndarray  # [2, own actions, the other's], in the data's units.
    shares: np.ndarray  # [own actions]
    total: float  # The number of choices behind the shares.
    name: str  # Both roles of a game have one name.


def read_choices(source: PathLike) -> list[Choices]:
    try:
        found = _read(read_bytes(source, MOST_MEGABYTES))
        if len(found) > 2 * MOST_GAMES:
            raise InputError(f"There are too many games. Give at most {MOST_GAMES:,}.")
        if not found:
            raise InputError("There are no choices in it. Add some games and counts.")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return found


def _read(content: bytes) -> list[Choices]:
    if content.startswith(b"PK\x03\x04"):
        sheets, notes = workbook_grid(content)
        grids: Iterator[Grid] = iter([sheets])
    else:
        text, notes = decode(content)
        if text.lstrip().startswith(("[", "{")):
            return list(_from_json(text))
        grids = (
            separated_grid(text.translate(FULL_WIDTH), mark, True, has_remarks=False)
            for mark in ",;\t|"
            if mark in text
        )
    for note in notes:
        _log.warning(note)
    for grid in grids:
        for headings, reader in ((_PUBLISHED, _from_published), (PLAIN, _from_plain)):
            if (records := _records(grid, headings)) is not None:
                return list(reader(records))
    raise InputError(f"Found no line with the headings {', '.join(PLAIN)}. Add or correct it.")


def _records(grid: Grid, wanted: Sequence[str]) -> list[Record] | None:
    """The lines below the headings, or `None` if there are no such headings."""
    rows = [row for row in grid.rows if row.cells]
    for at, head in enumerate(rows[:200]):
        names = [re.sub("[ -]+", "_", c.text.lower()).replace("column", "col") for c in head.cells]
        if not set(wanted) <= set(names):
            continue
        if repeated := [name for name in wanted if names.count(name) > 1]:
            raise head.refusal(f"The heading {repeated[0]} appears twice. Remove one.")
        records = []
        for row in rows[at + 1 :]:
            if re.match(r"#|//|%", row.cells[0].text):  # Such a name needs a line of numbers.
                if sum(bool(cells.payoffs(cell.text)) for cell in row.cells) < 2:
                    continue
                if re.match(r"(#+|//|%+)\s", row.cells[0].text):
                    _log.warning(f"Line {row.line}: Left out {row.cells[0].text!r} as a remark.")
                    continue
            if len(row.cells) > len(names):
                raise row.refusal(
                    f"It has {len(row.cells)} cells under {len(names)} headings. Write decimals "
                    "with a point, and quote any text that holds a comma."
                )
            texts = dict(zip(names, (cell.text for cell in row.cells), strict=False))
            records.append((row.line, {name: texts.get(name, "") for name in wanted}))
        return _with_plain_numbers(records, grid)
    return None


def _with_plain_numbers(records: list[Record], grid: Grid) -> list[Record]:
    spots = [(line, texts, name) for line, texts in records for name in texts if name in _NUMERIC]
    numbers, doubts = plain_numbers((texts[name] for _, texts, name in spots), grid.separator)
    for line, texts, name in spots:
        if texts[name] in doubts:
            raise InputError(f"Line {line}, {name}: {doubts[texts[name]]}")
        texts[name] = numbers.get(texts[name], texts[name])
    return records


def _number(line: int, heading: str, text: str) -> Fraction:
    try:
        if not is_number(bare := CURRENCY.sub(r"\1", text)):
            raise InputError(cells.damage(text) or f"{text[:40]!r} is no number. Correct it.")
        return to_fraction(bare)
    except InputError as error:
        raise InputError(f"Line {line}, {heading}: {error}") from None


def _from_published(records: list[Record]) -> Iterator[Choices]:
    for line, texts in records:
        entries = re.split(r"[\s,]+", texts["row_form_matrix"].strip("[] "))
        share = _number(line, "up_choice", texts["up_choice"])
        if len(entries) != 8 or not 0 <= share <= 1 or not texts["game_id"]:
            raise InputError(
                f"Line {line}: Give a game_id, 8 payoffs in row_form_matrix, and an up_choice "
                "from 0 to 1."
            )
        game = np.array([_number(line, "row_form_matrix", entry) for entry in entries], float)
        shares = np.array([share, 1 - share], float)
        yield Choices(game.reshape(2, 2, 2), shares, _PUBLISHED_COUNT, texts["game_id"])


def _from_plain(records: list[Record]) -> Iterator[Choices]:
    games: dict[str, list[Record]] = {}
    for line, texts in records:
        if missing := [name for name in PLAIN[:3] if not texts[name]]:
            raise InputError(f"Line {line}: Its {missing[0]} is empty. Name it on every line.")
        games.setdefault(texts["game"], []).append((line, texts))
    for name, lines in games.items():
        rows, cols = (list(dict.fromkeys(t[role] for _, t in lines)) for role in ("row", "col"))
        check_shape((len(rows), len(cols)))
        payoffs = np.full((2, len(rows), len(cols)), np.nan)
        for line, texts in lines:
            cell = (slice(None), rows.index(texts["row"]), cols.index(texts["col"]))
            if not np.isnan(payoffs[cell]).all():
                raise InputError(f"Line {line}: This cell of {name!r} appears twice. Remove one.")
            payoffs[cell] = [_number(line, key, texts[key]) for key in ("row_payoff", "col_payoff")]
        for i, j in np.argwhere(np.isnan(payoffs[0]))[:1]:
            raise InputError(
                f"Line {lines[-1][0]}: The game {name!r} lacks the cell {rows[i]}, {cols[j]}. "
                "Add it, or correct an action's spelling."
            )
        counts = _counts(lines, "row", rows), _counts(lines, "col", cols)
        yield from _both_roles(payoffs, counts, name, f"Line {lines[0][0]}")


def _counts(lines: list[Record], role: str, actions: list[str]) -> list[Fraction]:
    """An action's count stands on one of its lines, or alike on several."""
    counts: dict[str, Fraction] = {}
    heading = f"{role}_count"
    for line, texts in lines:
        if texts[heading].lower() not in _MISSING:
            count = _number(line, heading, texts[heading])
            if counts.setdefault(texts[role], count) != count:
                raise InputError(
                    f"Line {line}: {heading} for {texts[role]!r} differs from an earlier line's. "
                    "Give the number of people who chose that action, whatever the other did."
                )
    if counts and (missing := [action for action in actions if action not in counts]):
        raise InputError(f"Line {lines[0][0]}: {missing[0]!r} has no {heading}. Write 0 for none.")
    return [counts.get(action, Fraction(0)) for action in actions]


def _from_json(text: str) -> Iterator[Choices]:
    listed = load_json(text)
    for number, entry in enumerate(listed if isinstance(listed, list) else [None], 1):
        keys, where = ("A", "B", "row_counts", "col_counts"), f"Game {number}"
        if not isinstance(entry, dict) or not all(isinstance(entry.get(k), list) for k in keys):
            raise InputError(f"{where}: Give a list of games, each with lists {', '.join(keys)}.")
        try:
            game = np.asarray(Game.from_matrices(entry["A"], entry["B"]))
            counts = [list(map(to_fraction, entry[key])) for key in keys[2:]]
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        yield from _both_roles(game, counts, str(number), where)


def _both_roles(game: np.ndarray, counts: Iterable, name: str, where: str) -> Iterator[Choices]:
    for seen, tallies in zip((game, np.asarray(swap_players(game))), counts, strict=True):
        if len(tallies) != seen.shape[1] or not all(0 <= c < 10**9 and c % 1 == 0 for c in tallies):
            raise InputError(f"{where}: Give each action a whole number of people, not a share.")
        if total := sum(tallies):
            yield Choices(seen, np.array(tallies, float) / float(total), float(total), name)
