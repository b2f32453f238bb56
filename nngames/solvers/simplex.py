"""The pivot of the simplex method, in floating point, for kernels with a linear program."""

from typing import NamedTuple

import jax
import jax.numpy as jnp


class Dictionary(NamedTuple):
    """Equations that give the basic variables in terms of the others, which are at 0.

    The program's own variables are numbered first, and then the slack of each row.
    """

    table: jax.Array  # [rows + 1, columns + 1]; the objective and the right-hand sides come last.
    basic: jax.Array  # [rows]
    nonbasic: jax.Array  # [columns]
    pivots: jax.Array

    @classmethod
    def of(cls, table: jax.Array) -> "Dictionary":
        rows, columns = table.shape[0] - 1, table.shape[1] - 1
        return cls(table, columns + jnp.arange(rows), jnp.arange(columns), jnp.array(0))

    def pivot(self, row: int | jax.Array, column: jax.Array) -> "Dictionary":
        """Swaps the variables of that row and that column."""
        table, entering = self.table, self.table[:, column]
        in_row, in_column = jnp.arange(len(table)) == row, jnp.arange(table.shape[1]) == column
        solved = jnp.where(in_column, 1, table[row]) / entering[row]
        rest = jnp.where(in_column, 0, table) - entering[:, None] * solved
        return Dictionary(
            jnp.where(in_row[:, None], solved, rest),
            jnp.where(in_row[:-1], self.nonbasic[column], self.basic),
            jnp.where(in_column[:-1], self.basic[row], self.nonbasic),
            self.pivots + 1,
        )
