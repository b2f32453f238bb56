"""What decided trained players' weights, and their config does not say.

A config only names the parts that a user wrote. So a run records a *fingerprint* of what each such
part computes from fixed inputs, by which a later change to it is noticed.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import jax
import numpy as np

from nngames.games.arrays import Batch
from nngames.games.forms import Form, most_players, n_payoffs, payoff_shape, with_payoffs
from nngames.games.sampling import (
    BUILT_IN_SAMPLERS,
    SAMPLERS,
    Sampler,
    draw,
    find_sampler,
    takes_step,
)
from nngames.games.transforms import is_normalised
from nngames.players.architectures import Networks, Params, architecture, param_shapes
from nngames.players.layers import NetworkSettings
from nngames.players.networks import find_network
from nngames.plugins.extra import is_users

Fingerprints = Mapping[str, Sequence[float]]  # By a part's kind and name, as in "sampler mine".

Weights = TypeVar("Weights", Params, Networks)

_TOLERANCE = 1e-4  # A share of the outputs' norm. Rounding moves them by far less.
_PROJECTIONS = 8
_PROBE_GAMES, _PROBE_PAYOFFS = 1024, 10**6


@dataclasses.dataclass(frozen=True)
class Provenance:
    """The defaults describe a run that recorded none."""

    split: int = 1  # The version of the rule that held some of its file of games out.
    init: str = ""  # The checksum of the players that it began from.
    init_normalises: bool = True
    init_games: Sequence[tuple[str, int]] = ()  # The files that they met, with their splits.
    fingerprints: Fingerprints | None = None
    init_sweep: str = ""  # If `init` was a sweep, a digest of how its seeds were trained.
    last_step: int = 0  # If its games change with the step, the run's length when it began.

    def __post_init__(self) -> None:
        object.__setattr__(self, "init_games", tuple(map(tuple, self.init_games)))

    def files_of_games(self, own: str) -> list[tuple[str, int]]:
        """All that the weights were trained on, given the config's `games`."""
        return list(dict.fromkeys([*self.init_games, *([(own, self.split)] if own else [])]))


def has_normalised_games(
    sampler: str,
    network: NetworkSettings,
    forms: Sequence[Form],
    function: Sampler | None = None,
    steps: int = 0,
) -> bool:
    """Whether training shows the networks only games with each player's payoffs normalised.

    `function` is the sampler itself, if it was passed to `build` and has no entry in `SAMPLERS`.
    `steps` is the length of the run.
    """
    if network.noise:
        return False
    if function or is_own_sampler(sampler):
        found = function or find_sampler(sampler, network.extra)
        return all(is_normalised(probe_games(found, form, steps)) for form in forms)
    if sampler == "zero_sum":  # More players' payoffs are scaled together.
        return most_players(forms) == 2
    return sampler != "gaussian" and sampler.partition(":")[0] in BUILT_IN_SAMPLERS


def is_own_sampler(name: str) -> bool:
    return SAMPLERS.get(name) is not BUILT_IN_SAMPLERS.get(name)


def probe_games(sampler: Sampler, form: Form, last_step: int) -> Batch:
    """The sampler's games for one fixed key. If it takes a step, they are those of several."""
    steps = probe_steps(sampler, last_step)
    count = max(probe_count(form, _PROBE_GAMES) // len(steps), 1)
    parts = on_probe(lambda: [draw(sampler, jax.random.key(0), count, form, s) for s in steps])
    return jax.tree.map(lambda *payoffs: np.concatenate(payoffs), *parts)


def probe_steps(sampler: Sampler, last: int) -> list[int]:
    """The steps to try a sampler at: the first, the last, and the powers of 4 between them."""
    between = (4**power for power in range(16) if 4**power < last)
    return [0, *between, last] if takes_step(sampler) else [0]


def fixed_games(form: Form, most: int) -> Batch:
    """Games that no release of nngames, JAX or NumPy changes, since `RandomState` is frozen."""
    shape = (probe_count(form, most), *payoff_shape(form))
    return with_payoffs(form, np.random.RandomState(0).standard_normal(shape).astype(np.float32))


def fixed_weights(shapes: Weights, seed: int = 0) -> Weights:
    """Weights that no release changes, at a scale that carries a signal through many layers."""
    random = np.random.RandomState(seed)

    def fill(leaf: jax.ShapeDtypeStruct) -> np.ndarray:
        inputs = math.prod(leaf.shape[:-1]) if leaf.ndim > 1 else 8
        return np.asarray(random.standard_normal(leaf.shape) * math.sqrt(2 / inputs), leaf.dtype)

    return jax.tree.map(fill, shapes)


def probe_count(form: Form, most: int) -> int:
    """How many games to try a user's part on: `most`, or fewer if they are large."""
    return max(min(most, _PROBE_PAYOFFS // n_payoffs(form)), 1)


def on_probe(compute: Callable[[], Any]) -> Any:
    """The result on the host, at full precision on any device, and inside a caller's `jit` too.

    Nothing is compiled as a whole, since a compiled part would keep its globals' earlier values.
    """
    with jax.core.eval_context(), jax.default_matmul_precision("highest"):
        return jax.device_get(compute())


def network_fingerprint(network: NetworkSettings, forms: tuple[Form, ...]) -> Fingerprints:
    """The fingerprint of a user's own network. Its initial weights have no part in it."""
    if not is_users(find_network(network)):
        return {}
    plain = dataclasses.replace(network.in_training(), dtype="float32", rounds=2)
    weights, games = fixed_weights(param_shapes(plain, forms)), fixed_games(forms[0], 64)
    logits = on_probe(lambda: architecture(plain).profile_logits(*jax.device_put((weights, games))))
    return {f"network {network.name}": fingerprint(logits)}


def fingerprint(outputs: Any) -> list[float]:
    """The norm of a pytree's values, and then some fixed random projections of them."""
    values = np.concatenate([np.ravel(leaf) for leaf in jax.tree.leaves(outputs)], dtype=float)
    values, random = np.nan_to_num(values, nan=1, posinf=2, neginf=-2), np.random.RandomState(1)
    projections = (random.standard_normal(len(values)) @ values for _ in range(_PROJECTIONS))
    return [float(f"{value:.7g}") for value in (np.linalg.norm(values), *projections)]


def changed_parts(old: Fingerprints | None, new: Fingerprints) -> list[str]:
    """The parts that compute something else now. If `old` was never recorded, none is known to."""
    if old is None:
        return []

    def is_same(part: str) -> bool:
        if part not in old or part not in new:
            return False
        return np.allclose(old[part], new[part], rtol=0, atol=_TOLERANCE * old[part][0])

    return [part for part in {**old, **new} if not is_same(part)]
