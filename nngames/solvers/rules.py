"""Rules of play that rival tracing and the logit limit. Each is a solution concept."""

from __future__ import annotations

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, make_profile, uniform_play
from nngames.games.coercion import as_batch
from nngames.games.regret import payoffs_against
from nngames.games.shapes import whole_number
from nngames.games.single.interop import GamesLike
from nngames.games.transforms import in_unit_range, rescale_if_huge
from nngames.solvers.batching import over_games

_TIE = 1e-9  # On payoffs scaled to [0, 1].
_STEP, _STEPS = 0.5, 600  # Of the replicator dynamics, in units of the widest range of payoffs.


def level_k(games: GamesLike, k: int = 1) -> Strategies:
    """Level-k play, after Stahl and Wilson (1995) and Nagel (1995).

    Level 0 plays uniformly, and level k best responds to level k − 1. Equally good actions share
    the probability.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        k: The level.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games, or `k` is no whole number.

    Example:
        >>> nngames.solvers.level_k(nngames.read_game("stag_hunt")).row.tolist()
        [0.0, 1.0]
    """
    unit = _unit(games)
    profile = uniform_play(unit)
    for _ in range(whole_number("k", k, 0)):
        profile = make_profile(map(best_reply, payoffs_against(unit, profile)))
    return profile


def best_reply(payoffs: Array) -> Array:
    """Equal weight on the best actions."""
    best = payoffs >= payoffs.max(-1, keepdims=True) - _TIE
    return best / best.sum(-1, keepdims=True)


def replicator(games: GamesLike) -> Strategies:
    """Where Taylor and Jonker's (1978) replicator dynamics lead from uniform play.

    They run for 300 units of time, on payoffs whose widest range is 1. The result is their mean
    over the second half. It is near an equilibrium if play settles or orbits one, and need not be
    otherwise.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    batch = as_batch(games)
    return make_profile(over_games(_replicator, 64 * batch.flat().payoffs[:1].size or 1, batch))


def potential_maximum(games: GamesLike) -> Strategies:
    """The pure profile that maximises the game's potential, after Monderer and Shapley (1996).

    A game with no exact or weighted potential (see `has_potential`) gets that of the nearest
    potential game, by least squares on the gains from deviating. That depends on the scale of each
    player's payoffs. Of tied profiles, the first is taken.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games.
    """
    batch = as_batch(games)
    potential, _ = _potential(batch)
    flat = potential.reshape(*batch.batch_shape, int(np.prod(batch.actions)))
    cell = np.unravel_index((best_reply(flat) > 0).argmax(-1), batch.actions)
    return make_profile(np.eye(n)[action] for n, action in zip(batch.actions, cell, strict=True))


def has_potential(games: GamesLike) -> Array:
    """Which games have an exact or a weighted potential.

    A potential is one function of the profile whose changes match each player's gain from
    deviating, up to a weight for that player.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        Booleans `[...]`.

    Raises:
        InputError: If `games` are no games.
    """
    return _potential(as_batch(games))[1]


def _unit(games: Any) -> GameBatch:
    return in_unit_range(jax.tree.map(lambda a: np.asarray(a, np.float64), as_batch(games)))


def _replicator(payoffs: jax.Array) -> Strategies:
    """The midpoint method, on the logarithms of the shares."""
    n = len(payoffs)
    payoffs = jnp.asarray(rescale_if_huge(payoffs, n + 1))
    widest = jnp.ptp(payoffs.reshape(n, -1), 1).max()
    game = GameBatch(payoffs / jnp.where(widest > 0, widest, 1), n)

    def moved(logs: list[Array], at: list[Array], time: float) -> list[Array]:
        growth = payoffs_against(game, tuple(map(jax.nn.softmax, at)))
        return [x + time * u for x, u in zip(logs, growth, strict=True)]

    def step(count: Array, state: Any) -> Any:
        logs, totals = state
        logs = moved(logs, moved(logs, logs, _STEP / 2), _STEP)
        late = count >= _STEPS // 2
        return logs, [t + late * jax.nn.softmax(x) for t, x in zip(totals, logs, strict=True)]

    zeros = [jnp.zeros(count) for count in game.actions]
    _, totals = jax.lax.fori_loop(0, _STEPS, step, (zeros, zeros))
    return tuple(total / total.sum() for total in totals)


def _potential(games: GameBatch) -> tuple[Array, Array]:
    """The best-fitting potential, and whether it fits exactly.

    In Fourier terms, a potential agrees with a player's payoffs on every wave that varies with
    that player's action. Weights come from the waves that vary with everybody's.
    """
    n, cells = games.n_players, games.cell_axes
    payoffs = rescale_if_huge(np.asarray(games.payoffs, np.float64), n + 1)
    payoffs = payoffs - payoffs.min(cells, keepdims=True)
    payoffs /= np.maximum(payoffs.max((-n - 1, *cells), keepdims=True), 1e-300)
    varies = np.indices(games.actions) > 0
    waves = np.fft.fftn(payoffs, axes=cells, norm="forward") * varies
    sizes = np.sqrt((abs(waves * varies.all(0)) ** 2).sum(cells, keepdims=True))

    def fit(waves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = waves.sum(-n - 1, keepdims=True) / np.maximum(varies.sum(0), 1)
        exact = abs(waves - mean * varies).max((-n - 1, *cells), keepdims=True) < 1e-6
        return np.fft.ifftn(mean, axes=cells, norm="forward").real, exact

    (plain, exact), (weighted, fits) = fit(waves), fit(waves / np.where(sizes > _TIE, sizes, 1))
    potential = np.where(fits & ~exact, weighted, plain)
    return potential.squeeze(-n - 1), (exact | fits).reshape(games.batch_shape)
