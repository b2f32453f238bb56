"""Runs a function of one game over any batch: jitted, vmapped, in float64 and in chunks."""

import collections
import functools
import math
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import chex
import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import AnyBatch, Array, Batch, is_jax_tracer, namespace
from nngames.games.coercion import joint_batch_shape
from nngames.games.single.numbers import with_exact_decimals
from nngames.messages.errors import InputError
from nngames.system import backend, machine
from nngames.system.chunks import CACHE_FLOATS, chunk_size, map_chunks

_FEW_GAMES = 8  # Up to so many get a program of their own, which answers several times sooner.
_LONGEST_QUEUE = 32  # Games for each lane, in one chunk.
_MOST_THREADS = 16


class _Chunks(NamedTuple):
    size: int
    length: int  # With the padding.
    fill: float | None = None  # By default the padding repeats a game.


def over_games(kernel: Callable[..., Any], floats: int, games: Batch, *others: Array) -> Any:
    """`kernel(payoffs, *others)` for every game, as NumPy arrays with the games' batch shape.

    `others` have that batch shape too. `floats` estimates one game's working set. Under `jit` or
    `vmap` the work is still in float64, and the results are cast to the caller's precision.
    """
    return over_chunks(_vmapped(kernel), floats, games, *others)


def over_chunks(kernel: Callable[..., Any], floats: int, games: Batch, *others: Array) -> Any:
    """`over_games` for a kernel that takes a leading axis of games itself.

    Chunks overlap, so a kernel must make no batched LAPACK call: see `linear`.
    """
    size = _fitting_size(floats, math.prod(games.batch_shape))
    return _over_batch(kernel, _Chunks(size, size), games, others)


def _fitting_size(floats: int, count: int) -> int:
    """An accelerator's largest chunk would be mostly padding, so its chunks fit the count."""
    size = chunk_size(floats, device=(device := backend.float64_device()))
    if count <= _FEW_GAMES or backend.is_accelerator(device):
        return min(size, 2 ** (max(count, _FEW_GAMES) - 1).bit_length())
    return size


def over_queues(kernel: Callable[..., Any], lanes: int, games: Batch, *others: Array) -> Any:
    """`over_chunks` for a kernel that takes games in turn, `lanes` at a time, and skips NaN.

    Padding then costs little, so one long chunk serves all counts, and each core gets equal work.
    An accelerator has a lane for every game of a chunk.
    """
    count, cores = math.prod(games.batch_shape), _threads() - 1
    if backend.is_accelerator(backend.float64_device()):
        size = _fitting_size(4 * math.prod(games.game_shape) + 16 * sum(games.actions) ** 2, count)
        return _over_batch(kernel, _Chunks(size, size, np.nan), games, others)
    few = min(lanes, _FEW_GAMES)
    fitting = CACHE_FLOATS // (2 * lanes * math.prod(games.game_shape))
    length = few if 0 < count <= few else lanes * min(max(fitting, 2), _LONGEST_QUEUE)
    chunks = cores * math.ceil(count / (cores * length))
    size = max(math.ceil(count / max(chunks, 1)), min(lanes, length))
    return _over_batch(kernel, _Chunks(size, length, np.nan), games, others)


def _over_batch(
    kernel: Callable[..., Any], chunks: _Chunks, games: Batch, others: Sequence[Array]
) -> Any:
    batch = games.batch_shape
    chex.assert_tree_shape_prefix(others, batch)
    count = math.prod(batch)
    inputs = [a.reshape(count, *a.shape[len(batch) :]) for a in (games.payoffs, *others)]
    if is_jax_tracer(inputs):
        results = _under_jit(kernel, inputs)
    else:
        results = _on_host(kernel, chunks, inputs)
    return jax.tree.map(lambda result: result.reshape(batch + result.shape[1:]), results)


def broadcast_games(games: AnyBatch, what: str, *shapes: tuple[int, ...]) -> AnyBatch:
    """`games`, repeated to match the batch shapes of another argument, named `what`."""
    shape = (*joint_batch_shape(games, what, *shapes), *games.game_shape)
    return games.with_payoffs(namespace(games).broadcast_to(games.payoffs, shape))


def in_float64(games: AnyBatch) -> AnyBatch:
    """The games as a kernel would get them, for a solver that works in NumPy."""
    payoffs = np.asarray(games.flat().payoffs)
    _check_finite(payoffs)
    exact = with_exact_decimals(payoffs).astype(np.float64)
    return games.with_payoffs(exact.reshape(games.payoffs.shape))


def in_fractions(game: Batch) -> np.ndarray:
    """One game's payoffs as they print, for an exact solver."""
    as_printed = np.vectorize(lambda value: Fraction(str(value)), otypes=[object])
    return as_printed(in_float64(game).payoffs)


def _check_finite(payoffs: Array) -> None:
    if not np.isfinite(payoffs).all():
        raise InputError(
            "Payoffs must be finite. Remove the games that hold NaN or infinity. To rule out an "
            "action, pay it a number such as -1e9."
        )


def first(mask: Array) -> jax.Array:
    """The position of the first true entry, or the last position.

    Kernels use this for `argmax`, whose index type breaks inside a caller's float32 `jit`.
    """
    return jnp.where(mask, jnp.arange(len(mask)), len(mask) - 1).min()


def first_least(values: Array) -> jax.Array:
    return first(values == values.min())


_vmapped = functools.cache(jax.vmap)
_compiling = collections.defaultdict[Any, threading.Lock](threading.Lock)  # By kernel.


def _widened(array: Array) -> Array:
    is_narrow = jnp.issubdtype(array.dtype, jnp.floating) and array.dtype != jnp.float64
    return array.astype(jnp.float64) if is_narrow else array


@functools.cache
def _jitted(kernel: Callable[..., Any]) -> Any:
    return jax.jit(lambda *inputs: kernel(*map(_widened, inputs)))


@functools.lru_cache(maxsize=256)
def _compiled(kernel: Callable[..., Any], device: Any, *inputs: jax.ShapeDtypeStruct) -> Any:
    wide_vectors = {"xla_cpu_prefer_vector_width": 512} if device.platform == "cpu" else None
    return _jitted(kernel).lower(*inputs).compile(wide_vectors)


def _on_host(kernel: Callable[..., Any], chunks: _Chunks, inputs: list[Array]) -> Any:
    inputs = [np.asarray(array) for array in inputs]
    _check_finite(inputs[0])
    if not len(inputs[0]):
        with jax.enable_x64():
            chunk = [jax.ShapeDtypeStruct((1, *a.shape[1:]), a.dtype) for a in inputs]
            shapes = _jitted(kernel).eval_shape(*chunk)
        return jax.tree.map(lambda result: np.empty((0, *result.shape[1:]), result.dtype), shapes)
    device, compiling = backend.float64_device(), _compiling[kernel]

    def solve(payoffs: np.ndarray, *others: np.ndarray) -> Any:
        # Widened here, so that one program serves float32 and float64 games.
        chunk = list(map(_widened, (with_exact_decimals(payoffs), *others)))
        with jax.enable_x64(), jax.default_device(device), jax.core.eval_context():
            with compiling:  # Other threads wait, rather than compile the same program.
                shapes = (jax.ShapeDtypeStruct(a.shape, a.dtype) for a in chunk)
                program = _compiled(kernel, device, *shapes)
            return program(*chunk)

    size, length, fill = chunks
    # On an accelerator, the host prepares one chunk while the other runs.
    threads = 2 if backend.is_accelerator(device) else _threads()
    return map_chunks(solve, *inputs, size=size, padded_sizes=[length], threads=threads, fill=fill)


def _threads() -> int:
    return min(machine.cores() + 1, _MOST_THREADS)  # One chunk cannot keep all cores busy.


def _under_jit(kernel: Callable[..., Any], inputs: list[Array]) -> Any:
    with jax.enable_x64():
        results = _jitted(kernel)(*jax.lax.stop_gradient(inputs))
    dtypes = jax.tree.map(lambda result: jax.dtypes.canonicalize_dtype(result.dtype), results)
    with jax.enable_x64():
        return jax.tree.map(lambda result, dtype: result.astype(dtype), results, dtypes)
