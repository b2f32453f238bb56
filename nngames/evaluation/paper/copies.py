"""The changed copies of games that the axioms compare. Each game's copies lie side by side."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, from_own_first, view
from nngames.games.sampling import Stream
from nngames.games.shapes import Shape
from nngames.games.transforms import strategic_part, to_sphere

COPIES = 64  # Of each game.


def action_orders(shape: Shape) -> list[np.ndarray]:
    """For each player, an order of its actions in each copy."""
    if math.prod(map(math.factorial, shape)) <= COPIES:
        copies = itertools.product(*(itertools.permutations(range(n)) for n in shape))
        return list(map(np.array, zip(*copies, strict=True)))
    shuffle = np.random.default_rng(0).permuted
    return [shuffle(np.tile(np.arange(n), (COPIES, 1)), axis=1) for n in shape]


@jax.jit
def reordered(games: GameBatch, orders: list[Array]) -> GameBatch:
    """The games with their actions in each of the `orders`."""
    cells = _on_own_axes(orders)
    return games.with_payoffs(games.payoffs[:, :, *cells].swapaxes(1, 2)).flat()


def _on_own_axes(vectors: Sequence[Array]) -> list[Array]:
    """Each player's `[count, actions]` as `[count, 1, …, actions, …, 1]`."""
    others = [[1 + j for j in range(len(vectors)) if j != i] for i in range(len(vectors))]
    return list(map(jnp.expand_dims, vectors, others))


def _draws(sampler: Callable[..., Array], seed: Array, *shape: int) -> Array:
    flat = sampler(Stream.ANALYSIS.key(seed), (math.prod(shape),))
    return jax.lax.optimization_barrier(flat).reshape(shape)


@jax.jit
def with_same_best_replies(games: GameBatch, seed: Array) -> GameBatch:
    """Uniform on each player's half-sphere {α·strategic part + shifts by the others, α > 0}."""
    n, count, cells = games.n_players, len(games), math.prod(games.actions)
    draws = _draws(jax.random.normal, seed, count, COPIES, n, 1, cells // min(games.actions) + 1)

    def copies(player: int, payoffs: Array) -> Array:
        others = cells // payoffs.shape[1]
        strategic = strategic_part(payoffs.reshape(count, 1, payoffs.shape[1], others))
        scale, shifts = draws[:, :, player, :, :1], draws[:, :, player, :, 1 : others + 1]
        copied = to_sphere(jnp.abs(scale) * strategic + others**0.5 * shifts)
        return copied.reshape(count, COPIES, *payoffs.shape[1:])

    return from_own_first(itertools.starmap(copies, enumerate(view(games)))).flat()


@jax.jit
def with_raised_payoffs(games: GameBatch, cell: Strategies, seed: Array) -> GameBatch:
    """Each player's payoff rises by up to 1 in the pure profile `cell`."""
    n = games.n_players
    where = functools.reduce(jnp.multiply, _on_own_axes(cell))
    rises = _draws(jax.random.uniform, seed, len(games), COPIES, n, *[1] * n)
    raised = games.payoffs[:, None] + jnp.where(where[:, None, None] > 0, rises, 0)
    return games.with_payoffs(raised).flat()
