"""One exact `Game` from what a Python user has, be it another library's game.

The libraries are known by the module of the object's class, and are never imported.
"""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from nngames.games.arrays import GameBatch, from_own_first
from nngames.games.dimensions import Bimatrices
from nngames.games.single.game import Game, check_shape
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError


class _NashpyGame(Protocol):
    payoff_matrices: Any


class _QuantEconGame(Protocol):
    payoff_arrays: Any


class _GambitGame(Protocol):
    def to_arrays(self) -> Any: ...


class GambitTree(Protocol):
    def to_efg(self) -> str: ...


# One game, or a batch. The sequence is nested lists, or a pair of matrices or DataFrames.
GamesLike: TypeAlias = (
    Bimatrices | GameBatch | Game | Sequence[Any] | _NashpyGame | _QuantEconGame | _GambitGame
)
GameLike: TypeAlias = GamesLike  # Where it must be one game.
TreesLike: TypeAlias = GameTree | TreeBatch


def from_other_library(source: Any) -> Game | None:
    """`source` if it is a `Game`, or a game of Nashpy, QuantEcon or pygambit."""
    if isinstance(source, Game):
        return source
    if isinstance(source, TreesLike):
        raise InputError(
            "This takes matrix games, and not trees. Use a GameTree's normal_form(), or one of "
            "logit, solvers.backward_induction and, for a GameTree, solve."
        )
    libraries = _libraries(source)
    if "nashpy" in libraries and hasattr(source, "payoff_matrices"):
        return Game.from_matrices(*source.payoff_matrices)
    if "quantecon" in libraries and hasattr(source, "payoff_arrays"):
        tables = [np.asarray(table) for table in source.payoff_arrays]  # Indexed own action first.
        return Game.from_payoffs(from_own_first(tables).payoffs)
    if "pygambit" in libraries and hasattr(source, "players"):
        return _from_gambit(source)
    if _is_pair(source) and any(hasattr(matrix, "columns") for matrix in source):
        return Game.from_matrices(*source)
    return None


def gambit_tree_text(source: Any) -> str | None:
    """The .efg text of a pygambit game in extensive form, which versions 16 and 17 write alike."""
    is_tree = "pygambit" in _libraries(source) and getattr(source, "is_tree", True)
    return source.to_efg() if is_tree and hasattr(source, "to_efg") else None


def _libraries(source: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(source).__mro__}


def as_game(source: Any) -> Game:
    """One game from a `Game`, an array, a pair of matrices or another library's game."""
    if (game := from_other_library(source)) is not None:
        return game
    if isinstance(source, GameBatch):
        if np.ndim(source.payoffs) != source.n_players + 1:
            raise InputError("This takes one game, not a batch. Pick one, as in games[0].")
        return Game.from_payoffs(source.payoffs)
    reject_table_of_pairs(source)
    if _is_pair(source) or getattr(source, "shape", ())[:-2] == (2,):
        return Game.from_matrices(source[0], source[1])
    given = f"shape {list(source.shape)}" if hasattr(source, "shape") else repr(source)[:40]
    raise InputError(
        f"Expected one game, not {given}. Give a Game, a pair (A, B) or an array [2, rows, cols]. "
        "For a file or a name use read_game, for payoff pairs Game.from_cells, for one zero-sum "
        "matrix Game.from_matrices, and for more players GameBatch(payoffs, n_players)."
    )


def reject_table_of_pairs(source: Any) -> None:
    """Raises for a table of pairs in round brackets, whose shape may be that of two matrices."""
    rows = source if isinstance(source, list | tuple) else ()
    cells = [cell for row in rows if isinstance(row, list) for cell in row]
    pairs = all(isinstance(c, tuple) and len(c) == 2 and np.ndim(c[0]) == 0 for c in cells)
    if cells and pairs:
        raise InputError(
            "This looks like a table of payoff pairs. Use Game.from_cells(table), or "
            "Game.from_matrices(A, B) if it is two matrices."
        )


def _is_pair(source: Any) -> bool:
    return isinstance(source, list | tuple) and len(source) == 2


def gambit_strategies(game: Any) -> list[list[Any]]:
    """Each player's. In pygambit 16 they are objects, and from 17 on they are labels."""
    if hasattr(game, "get_strategies"):
        return [list(game.get_strategies(player)) for player in game.players]
    return [list(player.strategies) for player in game.players]


def _from_gambit(game: Any) -> Game:
    strategies = gambit_strategies(game)
    check_shape(tuple(map(len, strategies)))
    return Game.from_payoffs(
        list(game.to_arrays()),
        [[getattr(s, "label", s) for s in labels] for labels in strategies],
        [getattr(player, "label", player) for player in game.players],
        game.title,
    )
