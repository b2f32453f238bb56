"""Play when each player sees the payoffs with noise of its own.

Payoffs are independent standard normals, and a signal adds normal noise of deviation σ. Given its
signal s, a player's posterior is normal with mean s/(1 + σ²) and variance σ²/(1 + σ²).
"""

from __future__ import annotations

import math

import chex
import jax.numpy as jnp
import numpy as np

from nngames.evaluation.kernels import kernel
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import CHUNK, play
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import Array, GameBatch, SolutionConcept, Strategies
from nngames.games.regret import payoffs_against, regret
from nngames.games.shapes import ShapeLike, as_shape, whole_number
from nngames.messages.errors import InputError


@html_repr
def interim_regret(
    concept: SolutionConcept,
    n_actions: ShapeLike,
    noise: float,
    signals: int = 2048,
    draws: int = 512,
) -> Numbers:
    """What a player loses, given its noisy view of the payoffs, against the others' policies.

    It is in units of payoff, and zero at a Bayes–Nash equilibrium. Payoffs are standard normals.

    Args:
        concept: Maps a noisy copy of a game to a profile, of which each player uses its own part.
        n_actions: The size or shape of the games.
        noise: The standard deviation of the noise.
        signals: How many noisy views to draw for each player.
        draws: How many true games to draw for each view.

    Returns:
        The `mean`, its standard `error`, and its parts `by_player`. `mean` picks the best action
        with the same draws that value it, which biases it up. `lower` picks it with the other half
        of the draws, which biases it down. `uniform` is the regret of a player who mixes uniformly.

    Raises:
        InputError: If the noise is negative, or a count is too small.
    """
    shape = as_shape(n_actions)
    signals, pairs = whole_number("signals", signals, 2), whole_number("draws", draws, 4) // 4
    if not 0 <= noise < math.inf:
        raise InputError(f"The noise must be a number that is at least 0, not {noise}.")
    random, size = np.random.default_rng(0), max(4 * CHUNK // (4 * pairs), 1)
    parts = [
        _regrets(concept, shape, player, noise, min(size, signals - start), pairs, random)
        for player in range(len(shape))
        for start in range(0, signals, size)
    ]
    upper, lower, uniform = np.concatenate(parts, 1)
    return {
        "noise": noise,
        "signals": len(upper),
        "draws": 4 * pairs,
        "mean": mean(upper),
        "error": float(upper.std(ddof=1) / math.sqrt(len(upper))),
        "by_player": upper.reshape(len(shape), -1).mean(1).tolist(),
        "lower": mean(lower),
        "uniform": mean(uniform),
    }


def _regrets(
    concept: SolutionConcept,
    shape: tuple[int, ...],
    player: int,
    noise: float,
    count: int,
    pairs: int,
    random: np.random.Generator,
) -> np.ndarray:
    """For `count` signals: regret biased up, biased down, and that of playing uniformly."""
    n, variance = len(shape), noise**2

    def antithetic() -> np.ndarray:
        """`[signals, halves, draws, N, a1, …, aN]`."""
        half = random.standard_normal((count, 2, pairs, n, *shape), np.float32)
        return np.concatenate([half, -half], 2)

    signal = math.sqrt(1 + variance) * random.standard_normal((count, n, *shape), np.float32)
    mine = signal[:, None, None]
    game = mine / (1 + variance) + math.sqrt(variance / (1 + variance)) * antithetic()
    seen = {i: game + noise * antithetic() for i in range(n) if i != player}
    strategy = play(concept, GameBatch(signal, n))[player]
    profile = {player: strategy[:, None, None]}
    for i, theirs in seen.items():
        profile[i] = play(concept, GameBatch(theirs, n))[i].reshape(count, 2, 2 * pairs, -1)
    # The mean game given everybody's signals has the drawn game's expectation, and less variance.
    expected = (mine + sum(seen.values())) / (n + variance)
    strategies = tuple(profile[i] for i in range(n))
    return _interim(GameBatch(signal, n), expected, strategies, player=player).T


@kernel
def _interim(signal: GameBatch, expected: Array, profile: Strategies, player: int) -> Array:
    """The three regrets at one signal, from two halves of the draws of the game and of play."""
    chex.assert_shape(expected, (2, None, *signal.game_shape))
    halves = payoffs_against(signal.with_payoffs(expected), profile)[player].mean(1)
    payoffs, strategy = halves.mean(0), profile[player][0, 0]
    crossed = jnp.take_along_axis(halves, halves[::-1].argmax(-1)[:, None], -1).mean()
    lower = crossed - (strategy * payoffs).sum()
    return jnp.stack([regret(payoffs, strategy), lower, payoffs.max() - payoffs.mean()])
