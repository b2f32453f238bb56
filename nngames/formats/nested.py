"""Games as nested lists under names, which is what JSON and Python literals both give.

Numbers stay text, so that 0.1 is exactly 1/10.
"""

import json
from typing import Any

from nngames.formats import headings
from nngames.formats.grid import Reading
from nngames.formats.json_trees import tree_from_fields
from nngames.formats.tables.arrangements import ZERO_SUM
from nngames.games.single.game import Game
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError

_ALIASES = {
    "row_actions": "row_actions row_labels row_names row_strategies rows",
    "col_actions": "col_actions column_actions col_labels column_labels col_names column_names "
    "col_strategies column_strategies cols columns",
    "actions": "actions strategies labels",
    "player_names": "player_names",
    "players": "players",
    "title": "title name",
}
_MEANINGS = {alias: key for key, aliases in _ALIASES.items() for alias in aliases.split()}
_ALWAYS_READ = ("title", "name", "row_actions", "col_actions")  # The others may be counts.
_EXAMPLE = 'A game needs the two matrices, as in {"A": [[1]], "B": [[2]]}.'


def load_json(text: str) -> Any:
    """With its numbers as text."""
    numbers: dict[str, Any] = dict.fromkeys(["parse_float", "parse_int", "parse_constant"], str)
    try:
        return json.loads(text, object_pairs_hook=unique, **numbers)
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}: This is not valid JSON. {error.msg}.") from None
    except RecursionError:
        raise InputError(f"The lists nest too deeply. {_EXAMPLE}") from None


def parse_json(text: str) -> tuple[Game | GameTree, tuple[str, ...]]:
    content = load_json(text)
    if not isinstance(content, dict):
        return from_named({"": content})
    if {"form", "information_sets"} <= content.keys():
        return tree_from_fields(content), ()
    # Beside "A" and "B", or what `play --json` prints, other keys are remarks.
    tables = ("A", "B", "C") if {"A", "B"} <= content.keys() else ("payoffs",)
    if len(tables) > 1 or {"equilibria", "payoffs"} <= content.keys():
        content = {k: v for k, v in content.items() if k in tables or k.lower() in _MEANINGS}
    return from_named(content)


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"The name {key[:40]!r} appears twice. Remove one.")
        content[key] = value
    return content


def from_named(content: dict[str, Any]) -> Reading:
    """The game among named values. Every list of lists must be part of it."""
    lowered = {key.lower(): value for key, value in content.items()}
    about: dict[str, Any] = {}
    for alias, meaning in _MEANINGS.items():
        value = lowered.get(alias)
        if value and (isinstance(value, list | tuple | dict) or alias in _ALWAYS_READ):
            about.setdefault(meaning, value)
    others = {k: v for k, v in content.items() if k.lower() not in _MEANINGS}
    tables = {k: v for k, v in others.items() if len(_shape(v)) > 1 or k.upper() in ("A", "B")}
    if not tables:
        raise InputError(_EXAMPLE)
    names = about.get("player_names") or about.get("players")
    names = _labels(names) if isinstance(names, list | tuple) else []
    title = str(about.get("title") or "")
    listed = about.get("actions") or []

    payoffs, notes = _payoffs(tables, others, names, says_order="player_names" in about)
    n = len(payoffs)
    if isinstance(listed, dict):
        names, listed = names or list(listed), list(listed.values())
    actions = list(map(_labels, listed if len(_shape(listed)) > 1 else [listed] * n))
    if n > 2:
        return Reading(Game.from_payoffs(payoffs, actions, names, title))
    if len(actions) != 2:
        raise InputError("Give actions a list of labels for each of the 2 players.")
    rows = _labels(about.get("row_actions")) or actions[0]
    cols = _labels(about.get("col_actions")) or actions[1]
    return Reading(Game.from_matrices(payoffs[0], payoffs[1], rows, cols, names, title), notes)


def _payoffs(
    tables: dict[str, Any], others: dict[str, Any], names: list[str], says_order: bool
) -> tuple[Any, tuple[str, ...]]:
    """Each player's payoffs, the second's `None` in a zero-sum game, and what was assumed."""
    if len(tables) > 2:
        raise InputError(
            f"The matrices {', '.join(list(tables)[:4])} suggest a third player, or several games. "
            'For more than two players give "payoffs" as [player][a1]…[aN].'
        )
    if len(tables) == 2:
        owners = headings.owners(list(tables), names[:2] if names[1:] else ["", ""])
        notes = () if owners else ("Found two matrices, so read the row player's first.",)
        matrices = list(tables.values())
        if None in matrices:
            raise InputError(_EXAMPLE)
        return matrices[::-1] if owners == [1, 0] else matrices, notes
    ((name, table),) = tables.items()
    shape = _shape(table)
    if len(shape) < 3:
        stray = [k for k, v in others.items() if isinstance(v, list | tuple | dict) and k != name]
        is_second = headings.words(name) & {"b", "2", "ii", "col", "two", "second"}
        if stray or is_second or any(others.get(k) for k in others if "symm" in k):
            raise InputError(
                f"Cannot tell whether {(stray or [name])[0][:40]!r} is part of the game. {_EXAMPLE}"
            )
        return [table, None], (ZERO_SUM,)
    n = len(shape) - 1
    player_first, player_last = shape[0] == n, shape[-1] == n
    if player_first and player_last:  # Round brackets, or a name, may still say which.
        inner = table[0][0] if n == 2 else None
        player_last = name == "cells" or (isinstance(inner, tuple) and isinstance(table[0], list))
        player_first = not player_last and (
            (says_order and n > 2) or (isinstance(table, tuple) and isinstance(inner, list))
        )
    if player_first:
        return table, ()
    if player_last:
        return [_pick(table, n, player) for player in range(n)], ()
    raise InputError(
        f"Cannot tell whether these lists of shape {list(shape)} hold each player's payoffs or "
        'each cell\'s. Name two matrices A and B, name a table of cells "cells", or for more '
        'players give "player_names" and "payoffs" as [player][a1]…[aN].'
    )


def _pick(table: Any, depth: int, player: int, n: int = 0) -> Any:
    n = n or depth
    if not isinstance(table, list | tuple) or (depth == 0 and len(table) != n):
        raise InputError(f"The cell {str(table)[:40]} must hold {n} payoffs. Correct it.")
    return [_pick(part, depth - 1, player, n) for part in table] if depth else table[player]


def _shape(value: Any) -> tuple[int, ...]:
    shape: list[int] = []
    while isinstance(value, list | tuple) and value and len(shape) < 20:
        shape.append(len(value))
        value = value[0]
    return tuple(shape)


def _labels(given: Any) -> list[str]:
    if given is None:
        return []
    if not isinstance(given, list | tuple) or not all(isinstance(item, str) for item in given):
        raise InputError("Labels must be lists of strings or numbers.")
    return list(given)
