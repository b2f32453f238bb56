"""A user's own games, from a `.npy` file, and the share of them that is held out of training."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nngames.games.arrays import Batch
from nngames.games.forms import Form, form_name, n_payoffs, payoff_shape
from nngames.games.shapes import shape_name
from nngames.games.transforms import in_papers_space, to_sphere, to_unit_range
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.system.chunks import map_chunks

SUFFIX = ".npy"
MOST_PAYOFFS = 2**28
SPLIT = 2  # The version of the rule that holds games out. A stored run keeps its own.
_HELD_OUT = 10  # One game in so many.
_GRID = 2**9  # The split rounds normalised payoffs to one part in this many.
_SAME = 1e-4  # Games are the same if no normalised payoff differs by more.
_CHUNK_PAYOFFS = 2**18
_MEND = "Write one array of payoffs [count, players, actions of each] with numpy.save."


class Dataset(NamedTuple):
    payoffs: np.ndarray  # [count, N, …] in the paper's space, as float32, in the file's order.
    is_held_out: np.ndarray  # [count]
    was_rescaled: bool

    def positions(self, held_out: bool, most: int) -> np.ndarray:
        """Of the games in one part. If it has too many, they are spread evenly over the file."""
        part = np.flatnonzero(self.is_held_out == held_out)
        return part if len(part) <= most else part[np.arange(most) * len(part) // most]


def are_new(games: Batch, trained_on: Sequence[Dataset]) -> np.ndarray:
    """Which games are in the training part of none of these, in any units and up to rounding."""
    is_new = np.ones(len(games), bool)
    if not trained_on:
        return is_new
    from scipy.spatial import KDTree  # Slow to import, and few commands need it.

    flat = in_papers_space(games).payoffs.reshape(len(games), -1)
    size = max(_CHUNK_PAYOFFS // flat.shape[1], 1)
    for dataset in trained_on:
        seen = dataset.payoffs[~dataset.is_held_out].reshape(-1, flat.shape[1])
        # Repeats would all lie in one leaf of the tree, where they are searched one by one.
        hashes = map_chunks(lambda chunk: _hashes(chunk.astype(float)), seen, size=size)
        distinct = seen[np.unique(hashes, return_index=True)[1]]
        tree = KDTree(distinct, leafsize=64, balanced_tree=False, compact_nodes=False)
        is_new &= np.isinf(tree.query(flat, p=np.inf, distance_upper_bound=_SAME)[0])
    return is_new


def open_games(path: Path, form: Form) -> np.ndarray:
    """The file's array, with its header checked and none of its payoffs read."""
    if not path.is_file():
        raise InputError(f"There is no file of games {path}. Check the path.")
    with path.open("rb") as file:
        if not (start := file.read(1024)).startswith(np.lib.format.MAGIC_PREFIX):
            kind = "an archive, as from numpy.savez" if start[:2] == b"PK" else "no .npy file"
            raise InputError(f"{path} is {kind}. {_MEND}")
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except OSError:
        raise
    except Exception as error:  # NumPy parses the header as Python, which fails in many ways.
        is_pickled = "object" in str(error).lower()
        cause = "holds pickled Python objects" if is_pickled else "is damaged or cut short"
        raise InputError(f"{path} {cause}. {_MEND}") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{path} holds the type {array.dtype}, and not real numbers. {_MEND}")
    if array.size > MOST_PAYOFFS:
        raise InputError(
            f"{path} holds {array.size:,} payoffs, and the limit is {MOST_PAYOFFS:,}. Keep fewer."
        )
    _check_shape(path, array.shape, form)
    if path.stat().st_size > array.offset + array.nbytes:
        raise InputError(f"{path} goes on after its first array. {_MEND}")
    return array


def _check_shape(path: Path, shape: tuple[int, ...], form: Form) -> None:
    if shape[1:] == payoff_shape(form):
        if not shape[0]:
            raise InputError(f"{path} holds no games. {_MEND}")
        return
    mend = "The first axis counts the games, and the second the players."
    if len(shape) > 3 and shape[1] == len(shape) - 2 and not isinstance(form, TreeForm):
        size = shape_name(shape[2:])
        mend = f"It holds {size} games. Use players of that shape, or --config.shapes={size}."
    raise InputError(
        f"{form_name(form)} games have the shape [count, {str(list(payoff_shape(form)))[1:]}, and "
        f"{path} has {list(shape)}. {mend}"
    )


def read_games(path: Path, form: Form, split: int = SPLIT, together: bool = False) -> Dataset:
    """All the games of a file, normalised. With `together`, a game's players share one scale."""
    array = np.asarray(open_games(path, form))
    rank, size = array.ndim - 2, max(_CHUNK_PAYOFFS // n_payoffs(form), 1)

    def read(chunk: np.ndarray) -> tuple[Any, ...]:
        given = np.array(chunk, np.float64, order="C")
        payoffs = np.asarray(to_sphere(to_unit_range(given, rank), rank))
        flat = given.reshape(len(given), -1)
        # Version 1 told a game from itself in other units.
        keys = flat if split == 1 else np.rint(payoffs.reshape(flat.shape) * _GRID)
        if together:
            payoffs = np.asarray(to_sphere(to_unit_range(given, rank + 1), rank + 1))
        change = np.abs(payoffs.reshape(flat.shape) - flat).max(1)
        return payoffs.astype(np.float32), _hashes(keys), np.isfinite(flat).all(1), change

    with np.errstate(all="ignore"):
        payoffs, hashes, is_finite, change = map_chunks(read, array, size=size)
    if not is_finite.all():
        raise InputError(
            f"Game {is_finite.argmin():,} of {path}, counted from 0, has a payoff that is NaN or "
            "infinite. Correct or remove such games."
        )
    distinct = np.unique(hashes)
    last = distinct[math.ceil(len(distinct) / _HELD_OUT) - 1]
    return Dataset(payoffs, hashes <= last, bool(change.max() > 1e-3))


def _hashes(games: np.ndarray) -> np.ndarray:
    """Equal games fall on one side of the split, whatever their order. Stored runs depend on this.

    It sums the SplitMix64 hashes of the payoffs' bits, each offset by its position.
    """
    offsets = np.arange(1, games.shape[1] + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (games + 0.0).view(np.uint64) + offsets  # Adding zero makes -0.0 equal to 0.0.
    for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)]:
        bits = (bits ^ bits >> np.uint64(shift)) * np.uint64(factor)
    return (bits ^ bits >> np.uint64(31)).sum(1)
