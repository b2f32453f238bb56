"""One game as a person writes it: exact payoffs and named actions."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from nngames.games.arrays import GameBatch
from nngames.games.shapes import MOST_PLAYERS, Shape, shape_name
from nngames.games.single import display
from nngames.games.single.numbers import to_fraction
from nngames.messages.errors import InputError

MOST_ACTIONS = 200
MOST_CELLS = MOST_ACTIONS**2

PayoffsLike: TypeAlias = Iterable[Any]  # Nested lists, an array or a DataFrame, of numbers or text.
Labels: TypeAlias = Iterable[object]  # Each is turned into text.


def check_shape(shape: Shape) -> None:
    """Raises for a game that is past the limits."""
    if not 2 <= len(shape) <= MOST_PLAYERS:
        raise InputError(f"A game has from 2 to {MOST_PLAYERS} players, not {len(shape)}.")
    size = f"The game is {shape_name(shape, '×')}"
    if not all(1 <= count <= MOST_ACTIONS for count in shape):
        raise InputError(f"{size}. Give each player from 1 to {MOST_ACTIONS} actions.")
    if math.prod(shape) > MOST_CELLS:
        raise InputError(f"{size}. Use at most {MOST_CELLS:,} cells.")


@dataclasses.dataclass(frozen=True, eq=False)
class Game:
    """One game with exact payoffs and named actions. `np.asarray(game)` gives its floats.

    Build one with a `from_` method or with `read_game`. It prints as a table.

    Attributes:
        payoffs: Fractions `[N, a1, …, aN]`.
        actions: Each player's labels.
        players: The players' names.
        title: The game's name.
    """

    payoffs: np.ndarray
    actions: tuple[tuple[str, ...], ...]
    players: tuple[str, ...] = ("Row", "Column")
    title: str = ""

    @classmethod
    def from_matrices(
        cls,
        a: PayoffsLike,
        b: PayoffsLike | None = None,
        row_actions: Labels = (),
        col_actions: Labels = (),
        players: Labels = ("", ""),
        title: str = "",
    ) -> Game:
        """A two-player game from each player's matrix.

        Args:
            a: The row player's payoffs, indexed [row, column]: numbers, or strings such as "1/3". A
                float counts as it prints. A DataFrame brings its labels.
            b: The column player's payoffs, indexed alike. Without it the game is zero-sum.
            row_actions: The rows' labels. By default 1, 2 and so on.
            col_actions: The columns' labels.
            players: The two players' names. By default "Row" and "Column".
            title: The game's name.

        Returns:
            The game.

        Raises:
            InputError: If a payoff is no finite number, the sizes differ, or the game is past the
                limits.

        Example:
            >>> game = nngames.Game.from_matrices([[1, "-1/3"]], row_actions=["Wait"])
            >>> game.shape, str(game.payoffs[1, 0, 1])
            ((1, 2), '1/3')
        """
        first = _tensor("A", a, 2)
        second = -first if b is None else _tensor("B", _aligned(b, a), 2)
        if first.shape != second.shape:
            raise InputError(
                f"A is {shape_name(first.shape, '×')} and B is {shape_name(second.shape, '×')}. "
                "Index both by [row action, column action]."
            )
        labelled = a if hasattr(a, "columns") else b
        actions, players = _frame_labels(labelled, (row_actions, col_actions), players)
        return cls._labelled(np.stack([first, second]), actions, players, title)

    @classmethod
    def from_cells(
        cls,
        table: PayoffsLike,
        row_actions: Labels = (),
        col_actions: Labels = (),
        players: Labels = ("", ""),
        title: str = "",
    ) -> Game:
        """A two-player game from its table.

        Args:
            table: Rows of payoff pairs, as in `[[(3, 3), (0, 5)], [(5, 0), (1, 1)]]`.
            row_actions: The rows' labels. By default 1, 2 and so on.
            col_actions: The columns' labels.
            players: The two players' names. By default "Row" and "Column".
            title: The game's name.

        Returns:
            The game.

        Raises:
            InputError: If a cell is no pair of finite numbers, or the game is past the limits.
        """
        cells = _tensor("the table", table, 3)
        if cells.shape[-1] != 2:
            raise InputError(f"Each cell must hold 2 payoffs, not {cells.shape[-1]}.")
        actions, players = _frame_labels(table, (row_actions, col_actions), players)
        return cls._labelled(np.moveaxis(cells, -1, 0), actions, players, title)

    @classmethod
    def from_payoffs(
        cls,
        payoffs: PayoffsLike,
        actions: Iterable[Labels] = (),
        players: Labels = (),
        title: str = "",
    ) -> Game:
        """A game of any number of players.

        Args:
            payoffs: `[N, a1, …, aN]`: each player's payoff at each profile of actions.
            actions: A list of labels for each player. By default 1, 2 and so on.
            players: The players' names.
            title: The game's name.

        Returns:
            The game.

        Raises:
            InputError: If a payoff is no finite number, the shapes differ, or the game is past the
                limits.
        """
        tables = _items(payoffs) or []
        check_shape((1,) * len(tables))
        tensors = [
            _tensor(f"player {i}'s payoffs", table, len(tables))
            for i, table in enumerate(tables, 1)
        ]
        if len({tensor.shape for tensor in tensors}) > 1:
            raise InputError("The players' payoffs differ in shape. Index all as [a1, …, aN].")
        return cls._labelled(np.stack(tensors), actions, players, title)

    @classmethod
    def _labelled(
        cls, payoffs: np.ndarray, actions: Iterable[Any], players: Iterable[Any], title: str
    ) -> Game:
        shape = payoffs.shape[1:]
        check_shape(shape)
        roles = default_players(len(shape))
        given = list(actions) or [()] * len(shape)
        if len(given) != len(shape):
            raise InputError(f"Give a list of labels for each of the {len(shape)} players.")
        labels = (
            _labels(given_labels, map(str, range(1, count + 1)), f"{role} has {count} actions")
            for given_labels, count, role in zip(given, shape, roles, strict=True)
        )
        names = _labels(players, roles, f"The game has {len(shape)} players")
        return cls(payoffs, tuple(labels), names, str(title))

    @property
    def shape(self) -> Shape:
        return tuple(map(len, self.actions))

    def batch(self) -> GameBatch:
        """The game in floats.

        Returns:
            A `GameBatch` with no batch axis.
        """
        return GameBatch(np.asarray(self), len(self.shape))

    def to_latex(self) -> str:
        """The game as LaTeX that needs no package, and that `read_game` reads back.

        Returns:
            A `tabular` for each table of the game.
        """
        return display.to_latex(self)

    def __str__(self) -> str:
        return display.to_text(self)

    def _repr_html_(self) -> str:
        return display.to_html(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self.payoffs.astype(dtype or np.float64)


def default_players(count: int) -> tuple[str, ...]:
    return ("Row", "Column") if count == 2 else tuple(f"Player {i + 1}" for i in range(count))


def _items(values: Any) -> list[Any] | None:
    """The parts along the first axis, or `None` for a scalar. A float32 stays a float32."""
    if isinstance(values, Fraction | str):
        return None
    if hasattr(values, "columns"):  # By column, since a row would take the widest type.
        columns = (values.iloc[:, j].to_numpy() for j in range(values.shape[1]))
        return list(zip(*columns, strict=True))
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        return list(array) if array.ndim else None
    listed = isinstance(values, Iterable) and not isinstance(values, bytes | Mapping | set)
    return list(values) if listed else None


def _tensor(name: str, values: Any, rank: int) -> np.ndarray:
    """Nested lists of payoffs as an array of fractions."""
    shape: list[int] = []
    level = [values]
    for depth in range(rank):
        parts = [_items(item) for item in level]
        if any(part is None for part in parts):
            example = "[[3, 0], [5, 1]]" if rank == 2 else "[[(3, 3), (0, 5)], [(5, 0), (1, 1)]]"
            raise InputError(f"Give {name} as lists {rank} deep, such as rows like {example}.")
        lengths = [len(part or ()) for part in parts]
        for i, length in enumerate(lengths):
            if length != lengths[0]:
                part, unit = ("Row", "payoffs") if depth == 1 else ("Cell", "entries")
                raise InputError(
                    f"{part} {i + 1} of {name} has {length} {unit} and {part.lower()} 1 has "
                    f"{lengths[0]}. Give every {part.lower()} the same number."
                )
        shape.append(lengths[0])
        if depth or not lengths[0]:
            check_shape((*shape, 1)[: max(len(shape), 2)] if rank != 3 else (*shape, 1)[:2])
        level = [item for part in parts for item in part or ()]
    tensor = np.empty(len(level), object)
    for i, value in enumerate(level):
        try:
            if _items(value) is not None:
                raise InputError("A payoff is a list. For payoff pairs use Game.from_cells(table).")
            tensor[i] = to_fraction(np.asarray(value)[()] if hasattr(value, "dtype") else value)
        except InputError as error:
            raise InputError(f"Row {i * shape[0] // len(level) + 1} of {name}: {error}") from None
    return tensor.reshape(shape)


def _aligned(b: Any, a: Any) -> Any:
    """The DataFrame `b` with its rows and columns in the order of `a`'s."""
    if not (hasattr(a, "columns") and hasattr(b, "columns")):
        return b
    axes = [(list(a.index), list(b.index)), (list(a.columns), list(b.columns))]
    if all(mine == theirs for mine, theirs in axes):
        return b
    if any(set(mine) != set(theirs) or len(set(theirs)) < len(theirs) for mine, theirs in axes):
        raise InputError(
            "A and B have different labels. Index both by [row action, column action], alike."
        )
    return b.loc[a.index, a.columns]


def _frame_labels(frame: Any, actions: tuple[Any, Any], players: Any) -> tuple[Any, Any]:
    """The given labels, with a DataFrame's own in place of those left out."""
    if not hasattr(frame, "columns"):
        return actions, players
    axes = frame.index, frame.columns
    labels = [_texts(given) or list(axis) for given, axis in zip(actions, axes, strict=True)]
    return labels, players if any(_texts(players)) else [axis.name for axis in axes]


def _texts(labels: Any) -> list[str]:
    if labels is not None and not isinstance(labels, Iterable):
        raise InputError(f"Labels must be a list, as in ['Up', 'Down'], not {labels!r}.")
    return ["" if label is None else str(label) for label in ([] if labels is None else labels)]


def _labels(given: Any, defaults: Iterable[str], owner: str) -> tuple[str, ...]:
    texts, fallback = _texts(given), tuple(defaults)
    if len(texts) not in (0, len(fallback)):
        raise InputError(f"{owner} and {len(texts)} labels. Label all or none.")
    return tuple(text or other for text, other in zip(texts, fallback, strict=False)) or fallback
