"""One game as a person writes it: exact payoffs and named actions."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from nngames.errors import InputError
from nngames.games.numbers import to_fraction

MOST_ACTIONS = 200


def check_size(rows: int, cols: int) -> None:
    if not (1 <= rows <= MOST_ACTIONS and 1 <= cols <= MOST_ACTIONS):
        raise InputError(
            f"The game is {rows}×{cols}. Give each player from 1 to {MOST_ACTIONS} actions."
        )


@dataclasses.dataclass(frozen=True, eq=False)
class Game:
    """Build one with `Game.from_matrices` or `read_game`. `np.asarray(game)` gives floats."""

    payoffs: np.ndarray  # [2, rows, cols] of Fraction
    actions: tuple[tuple[str, ...], tuple[str, ...]]
    players: tuple[str, str] = ("Row", "Column")
    title: str = ""

    @classmethod
    def from_matrices(
        cls,
        a: Any,
        b: Any,
        row_actions: Sequence[str] = (),
        col_actions: Sequence[str] = (),
        players: Sequence[str] = ("", ""),
        title: str = "",
    ) -> "Game":
        """From two matrices, indexed [row, column], of numbers or of strings such as "1/3"."""
        first, second = _matrix("A", a), _matrix("B", b)
        if first.shape != second.shape:
            raise InputError(
                "A is {}×{} and B is {}×{}. ".format(*first.shape, *second.shape)
                + "Index both by [row action, column action]."
            )
        rows, cols = first.shape
        actions = (_labels(row_actions, rows, "row"), _labels(col_actions, cols, "column"))
        names = (players[0] or "Row", players[1] or "Column")
        return cls(np.stack([first, second]), actions, names, title)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.actions[0]), len(self.actions[1])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self.payoffs.astype(dtype or np.float64)


def _matrix(name: str, rows: Any) -> np.ndarray:
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    if not isinstance(rows, list | tuple) or not all(isinstance(r, list | tuple) for r in rows):
        raise InputError(f"{name} must be a list of rows, as in [[3, 0], [5, 1]].")
    check_size(len(rows), len(rows[0]) if rows else 0)
    matrix = np.empty((len(rows), len(rows[0])), object)
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {i + 1} of {name} has {len(row)} payoffs and row 1 has {len(rows[0])}. "
                "Give every row the same number."
            )
        try:
            matrix[i] = [to_fraction(value) for value in row]
        except InputError as error:
            raise InputError(f"Row {i + 1} of {name}: {error}") from None
    return matrix


def _labels(given: Sequence[str], count: int, player: str) -> tuple[str, ...]:
    if len(given) not in (0, count):
        raise InputError(
            f"The {player} player has {count} actions and {len(given)} labels. Label all or none."
        )
    return tuple(label or str(i + 1) for i, label in enumerate(given or [""] * count))
