"""Puts test games through a solution concept, or a solver, a chunk at a time."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable, Hashable
from typing import Any, overload

import jax
import numpy as np

from nngames.evaluation.kernels import with_equilibria
from nngames.games.arrays import (
    Array,
    Batch,
    GameBatch,
    Games,
    SolutionConcept,
    Strategies,
    batched,
    make_profile,
    unwrap_bimatrix,
)
from nngames.games.coercion import as_any_batch, as_batch
from nngames.games.forms import Form, n_payoffs
from nngames.games.groups import Groups
from nngames.games.sampling import Stream, as_form, sample_games
from nngames.games.shapes import Shape, ShapeLike, whole_number
from nngames.games.transforms import normalise
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.players.networks import NETWORKS
from nngames.players.players import Players
from nngames.plugins.extra import is_users
from nngames.system import backend, machine, storage
from nngames.system.caching import remembered
from nngames.system.chunks import chunk_size, map_chunks

CHUNK = 2**13  # The games that a concept gets at once on a CPU.
TEST_GAMES = 2**17
NO_STRATEGY = (
    "A solution concept must give each player a strategy for every game: "
    "shaped [games, actions], finite, not negative, and summing to 1."
)


def check_fits_memory(count: int, form: Form) -> None:
    numbers = n_payoffs(form) + (len(form.nodes) if isinstance(form, TreeForm) else 0)
    most = machine.memory() // (40 * numbers + 500)
    if not 1 <= count <= most:
        raise InputError(
            f"Cannot test on {count:,} games. Choose from 1 to {most:,}, which fit in memory."
        )


@overload
def fresh_games(count: int, n_actions: TreeForm, sampler: str = ...) -> TreeBatch: ...
@overload
def fresh_games(count: int, n_actions: ShapeLike, sampler: str = ...) -> Games: ...
def fresh_games(
    count: int, n_actions: ShapeLike | TreeForm, sampler: str = "uniform"
) -> Games | TreeBatch:
    """The test set: the same games for every run, from a random stream that no training uses.

    Args:
        count: The number of games.
        n_actions: A number of actions for each of two players, a shape such as `(2, 2, 2)`, or the
            `form` of a tree.
        sampler: A name in `games.SAMPLERS`.

    Returns:
        NumPy payoffs `[count, 2, rows, cols]`, a `GameBatch` for more players, or a `TreeBatch`.

    Raises:
        InputError: For a bad shape or sampler, or more games than fit in memory.
    """
    check_fits_memory(whole_number("The count of games", count, 1), as_form(n_actions))
    return jax.device_get(sample_games(Stream.TEST.key(), count, n_actions, sampler))


def on_host(games: Any) -> GameBatch:
    """Matrix games along one axis, in NumPy."""
    return jax.device_get(as_batch(games)).flat()


def any_on_host(games: Any) -> Any:
    """Matrix games or trees along one axis, in NumPy."""
    return jax.device_get(as_any_batch(games)).flat()


def play(concept: SolutionConcept, games: Array | Batch) -> Strategies:
    """The concept's profiles, checked, as NumPy arrays `[count, actions]`."""
    batch = any_on_host(games)
    return make_profile(_strategies(concept, batch, batch.actions))


def play_row(concept: SolutionConcept, games: Games) -> Array:
    """The first player's part of `play`."""
    batch = on_host(games)
    return _strategies(lambda block: [row_strategy(concept, block)], batch, batch.actions[:1])[0]


def row_strategy(concept: SolutionConcept, games: Games) -> Array:
    """The first player's strategies, by the concept's cheaper `row_strategy` if it has one."""
    is_on_device = plays_on_device(concept) and isinstance(batched(games).payoffs, jax.Array)
    if is_on_device and isinstance(concept, Players):  # The axioms' many copies of each game.
        is_accelerator = backend.is_accelerator(backend.default_device())
        return _compiled_row_strategy(is_accelerator)(concept, games)
    cheaper = getattr(concept, "row_strategy", None)
    return cheaper(games) if cheaper else concept(games)[0]


@functools.cache
def _compiled_row_strategy(is_accelerator: bool) -> Callable[[Players, Games], Array]:
    options = {} if is_accelerator else backend.cpu_options()
    return jax.jit(Players.row_strategy, compiler_options=options)


def plays_on_device(concept: SolutionConcept) -> bool:
    """Whether the concept is trained players with one of our networks.

    Their games need not visit the host, and several threads may call them at once.
    """
    players = inspect.unwrap(concept)
    return isinstance(players, Players) and not is_users(NETWORKS[players.network.name])


def normalised_for(concept: SolutionConcept, games: Games) -> Games:
    """Normalised games. Players with social preferences get one scale for all the payoffs."""
    return normalise(games, together=bool(getattr(inspect.unwrap(concept), "utilities", ())))


def without_normalising(concept: SolutionConcept) -> SolutionConcept:
    """The concept, or if it is players who normalise games, their play of payoffs as given."""
    return getattr(concept, "without_normalising", lambda: concept)()


def _strategies(function: Callable[[Any], Any], games: Batch, sizes: Shape) -> list[Array]:
    if not len(games):
        return [np.empty((0, n)) for n in sizes]

    def play_chunk(chunk: Batch) -> list[np.ndarray]:
        strategies = [np.asarray(strategy) for strategy in function(unwrap_bimatrix(chunk))]
        shaped = [s.shape for s in strategies] == [(len(chunk), n) for n in sizes]
        if not shaped or not all(map(_are_strategies, strategies, games.set_sizes)):
            raise InputError(NO_STRATEGY)
        return strategies

    # Each length is compiled, so there are few. None is so long as to be mostly padding.
    longest = max(min(games_per_call(games), len(games)), CHUNK)
    lengths = [n for power in range(16) if (n := CHUNK // 16 * 4**power) <= longest]
    return map_chunks(play_chunk, games, size=lengths[-1], padded_sizes=lengths)


def games_per_call(games: Batch) -> int:
    """How many of these games a concept or a solver gets at once."""
    return chunk_size(64 * math.prod(games.game_shape), on_cpu=CHUNK)


def _are_strategies(rows: Array, set_sizes: Shape) -> bool:
    # Much faster than `sum` over so short an axis.
    totals = Groups(set_sizes).reduce(lambda group: np.einsum("...j->...", group), rows)
    return bool(rows.min(initial=0) > -1e-6 and np.abs(totals - 1).max(initial=0) < 1e-3)


def content_of(games: GameBatch) -> Hashable:
    """A key for `remembered`, since analyses and seeds share their games."""
    return games.actions, storage.checksum([games.payoffs])


@remembered(content_of)
def count_equilibria(games: GameBatch) -> np.ndarray:
    """The number of listed equilibria of each game."""
    return map_chunks(_count, games, size=games_per_call(games))


def has_several_equilibria(games: GameBatch) -> np.ndarray:
    return count_equilibria(games) > 1


_count = with_equilibria(lambda _, found: found.valid.sum(-1))


def lists_all_equilibria(shape: Shape) -> bool:
    return len(shape) == 2 or shape == (2, 2, 2)
