"""A network for games of any shape, which refines candidate strategies in rounds.

Each action of each player holds a state. In a round the states propose candidate profiles, the game
scores them, and one MLP updates every state from its scores and from pooled states. No weight
belongs to an action or a player, so any shape fits, and the order of actions does not matter.

Arrays are `[features, players, actions, games]`. Games come last so that sums over a few actions
fill a CPU's vectors. Players with fewer actions are padded, and the padding gets no probability.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import flax.linen as nn
import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import GameBatch, view
from nngames.games.shapes import Shape, equal_action_counts, rotated
from nngames.games.transforms import stable_strategic_part
from nngames.players.layers import ACTIVATIONS, NetworkSettings, fan_in_uniform, precision

_PLAYERS, _ACTIONS = 1, 2  # Axes.
_STEEP = 8.0  # Magnifies the small advantages that matter near an equilibrium.
_NEVER = -1e9  # The logit of padding.
_TIE = 1e-5  # Payoffs this close count as equally good replies.

Layer = Callable[[jax.Array], jax.Array]


class Scores(NamedTuple):
    """How each candidate profile fares."""

    of_actions: jax.Array  # [3 × candidates, players, actions, games]
    regret: jax.Array  # [candidates, players, 1, games]


class GameScorer:
    """Games `[count, N, a1, …, aN]`, laid out for scoring. Payoffs enter the network only here."""

    def __init__(self, games: GameBatch) -> None:
        n = games.n_players
        self.shape: Shape = games.actions
        reduced = (stable_strategic_part(payoffs, n) for payoffs in view(games))
        # For each player, [own actions, profiles of the others, games].
        self._payoffs = [
            jnp.moveaxis(payoffs.reshape(*payoffs.shape[:2], math.prod(payoffs.shape[2:])), 0, -1)
            for payoffs in reduced
        ]

    def initial_features(self) -> jax.Array:
        """Each action's mean payoff, how often it is a best reply, and its mean shortfall."""

        def look(payoffs: jax.Array) -> jax.Array:
            shortfall = payoffs.max(0) - payoffs
            best = (shortfall <= _TIE).astype(payoffs.dtype)
            return jnp.stack([payoffs.mean(1), best.mean(1), jnp.tanh(shortfall).mean(1)])

        return self._padded([look(payoffs) for payoffs in self._payoffs])

    def masked(self, values: jax.Array) -> jax.Array:
        if equal_action_counts(self.shape):
            return values
        real = np.arange(max(self.shape)) < np.array(self.shape)[:, None]
        return jnp.where(real[..., None], values, _NEVER)

    def strategies(self, logits: jax.Array) -> jax.Array:
        return jax.nn.softmax(self.masked(logits), _ACTIONS)

    def score(self, strategies: jax.Array) -> Scores:
        payoffs = self._action_payoffs(strategies)
        advantage = payoffs - _expected(strategies, payoffs)
        regret = self.masked(advantage).max(_ACTIONS, keepdims=True)
        features = [strategies, advantage, jnp.tanh(_STEEP * advantage)]
        return Scores(jnp.concatenate(features), regret)

    def _action_payoffs(self, strategies: jax.Array) -> jax.Array:
        profile = tuple(strategies[:, i, :count] for i, count in enumerate(self.shape))
        chances = [functools.reduce(_outer, rotated(profile, i)[1:]) for i in range(len(profile))]
        return self._padded(
            [
                (payoffs * p[:, None]).sum(2)
                for payoffs, p in zip(self._payoffs, chances, strict=True)
            ]
        )

    def _padded(self, by_player: Sequence[jax.Array]) -> jax.Array:
        most = max(self.shape)
        padded = [
            jnp.pad(values, [(0, 0), (0, most - values.shape[1]), (0, 0)]) for values in by_player
        ]
        return jnp.stack(padded, _PLAYERS)


class Rounds(nn.Module):
    """From games `[count, N, a1, …, aN]` to every player's logits `[count, actions]`."""

    settings: NetworkSettings

    @nn.compact
    def __call__(self, games: GameBatch) -> tuple[jax.Array, ...]:
        s, scorer = self.settings, GameScorer(games)
        hidden, k = 2 * s.width, s.candidates
        start = self._layer("start", 3, s.width)
        propose = self._layer("propose", s.width, k)
        from_action = self._layer("own", s.width + 3 * k, hidden, s.dtype)
        pooled = self._layer("pooled", 2 * (s.width + k), hidden, s.dtype)
        deeper = [self._layer(f"hidden_{i}", hidden, hidden, s.dtype) for i in range(1, s.depth)]
        change = self._layer("change", hidden, s.width, s.dtype)
        activation = ACTIVATIONS[s.activation]

        def one_round(state: jax.Array) -> tuple[jax.Array, jax.Array, jax.Array]:
            """The next state, and this round's candidates with their regrets."""
            normal = _normalised(state)
            logits = propose(normal)
            strategies = scorer.strategies(logits)
            scores = scorer.score(strategies)
            summary = _expected(strategies.mean(0), normal)
            mine = jnp.concatenate([summary, jnp.tanh(_STEEP / 2 * scores.regret)])
            theirs = (mine.sum(_PLAYERS, keepdims=True) - mine) / (games.n_players - 1)
            x = from_action(jnp.concatenate([normal, scores.of_actions]))
            x = activation(x + pooled(jnp.concatenate([mine, theirs])))
            for layer in deeper:
                x = activation(layer(x))
            return state + change(x), logits, scores.regret

        state = start(scorer.initial_features())
        if s.search_rounds:
            logits = _best_candidate(one_round, state, s.search_rounds)
        else:
            records = self.is_mutable_collection("intermediates")

            def step(state: jax.Array, _: None) -> tuple[jax.Array, jax.Array | None]:
                state = one_round(state)[0]
                return state, state if records else None

            state, states = jax.lax.scan(step, state, length=s.rounds)
            if states is not None:  # For each player, [rounds, games, actions, features].
                own = [states[:, :, i, :n].swapaxes(1, 3) for i, n in enumerate(scorer.shape)]
                self.sow("intermediates", "states", own)
            logits = propose(_normalised(state))[0]
        return tuple(logits[i, :count].T for i, count in enumerate(scorer.shape))

    def _layer(self, name: str, inputs: int, outputs: int, dtype: str = "float32") -> Layer:
        """A linear map of the first axis."""
        kernel = self.param(f"{name}_kernel", fan_in_uniform(inputs), (inputs, outputs))
        bias = self.param(f"{name}_bias", fan_in_uniform(inputs), (outputs,))
        transposed = kernel.T.astype(dtype)

        def apply(x: jax.Array) -> jax.Array:
            flat = x.reshape(inputs, -1).astype(dtype)
            y = jnp.dot(transposed, flat, precision=precision(dtype)) + bias[:, None]
            return y.reshape(outputs, *x.shape[1:])

        return apply


def forward_flops(settings: NetworkSettings, shape: Shape) -> float:
    """The multiplications and additions of one pass over one game, in training's rounds."""
    width, k, hidden = settings.width, settings.candidates, 2 * settings.width
    for_action = width * k + (2 * width + 3 * k + (settings.depth - 1) * hidden) * hidden
    for_player = 2 * (width + k) * hidden + k * math.prod(shape)
    return 2.0 * settings.rounds * len(shape) * (max(shape) * for_action + for_player)


def _best_candidate(
    one_round: Callable[[jax.Array], tuple[jax.Array, jax.Array, jax.Array]],
    state: jax.Array,
    rounds: int,
) -> jax.Array:
    """The logits of the candidate with the least regret, at the start and after each round."""

    def step(
        carry: tuple[jax.Array, jax.Array, jax.Array], _: None
    ) -> tuple[tuple[jax.Array, jax.Array, jax.Array], None]:
        state, best, least = carry
        state, candidates, regrets = one_round(state)
        for logits, regret in zip(candidates, regrets.max(_PLAYERS), strict=True):
            best, least = jnp.where(regret < least, logits, best), jnp.minimum(regret, least)
        return (state, best, least), None

    nothing = jnp.zeros_like(state[0]), jnp.full_like(state[0, 0, :1], jnp.inf)
    return jax.lax.scan(step, (state, *nothing), length=rounds + 1)[0][1]


def _normalised(state: jax.Array) -> jax.Array:
    return state * jax.lax.rsqrt((state**2).mean(0) + 1e-6)


def _expected(strategies: jax.Array, values: jax.Array) -> jax.Array:
    return (strategies * values).sum(_ACTIONS, keepdims=True)


def _outer(first: jax.Array, second: jax.Array) -> jax.Array:
    """The chances `[candidates, a × b, games]` of the pairs of two players' actions."""
    count, a, games = first.shape
    return (first[:, :, None] * second[:, None]).reshape(count, a * second.shape[1], games)
