"""`build`, which turns a config into the three pure functions of a learner."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Integer

from nngames.evaluation import entrants
from nngames.games import datasets
from nngames.games.arrays import Array, Batch, is_jax_tracer
from nngames.games.coercion import as_any_batch
from nngames.games.forms import form_name, most_players
from nngames.games.sampling import Sampler
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.messages.errors import InputError
from nngames.players.architectures import Networks, architecture
from nngames.players.players import Players
from nngames.players.provenance import Provenance
from nngames.players.utilities import Utility
from nngames.training import inputs, own_parts, resolving
from nngames.training.checks import check_settings
from nngames.training.compose import compose
from nngames.training.cost import check_memory
from nngames.training.optimizers import MakeOptimizer
from nngames.training.parts import FIELDS, find_parts
from nngames.training.settings import Config, Settings
from nngames.training.stages import Loss, Metrics, Rule
from nngames.training.state import State, new_state, new_weights, players_of
from nngames.training.variants import opponents
from nngames.training.variants.population import Matching

Seed: TypeAlias = int | Integer[Array, ""]
Starts: TypeAlias = dict[int | None, Players]  # Those of `init`, by their seed if it is a sweep.


class StepFunction(Protocol):
    def __call__(
        self, state: State, games: GamesLike | TreesLike | None = None
    ) -> tuple[State, Metrics]: ...


class Learner(NamedTuple):
    """The method as three pure functions, which work under `jit`, `lax.scan`, `vmap` and `grad`.

    Attributes:
        init: `init(seed)` gives the `State` before the first update. The seed may be traced.
        step: `step(state)` makes one update on the next batch of games, and `step(state, games)`
            makes it on yours, exactly as they are given. It gives `(state, metrics)`. `metrics` has
            each player's `loss`, mean `regret` in units of payoff, and `grad_norm`, from before
            the weights moved.
        players: `players(state)` gives the `Players` of that state, with no history.
    """

    init: Callable[[Seed], State]
    step: StepFunction
    players: Callable[[State], Players]


def build(
    config: Config,
    *,
    sampler: Sampler | None = None,
    matching: Matching | None = None,
    utility: Utility | None = None,
    loss: Loss | None = None,
    rule: Rule | None = None,
    optimizer: MakeOptimizer | optax.GradientTransformation | None = None,
) -> Learner:
    """Composes the learner that `train` would run for a config. It writes nothing.

    Args:
        config: From `default_config`, or a nested dict of the fields that differ from it.
        sampler: A function like those of `games.SAMPLERS`, in place of the one that it names.
        matching: Likewise, a function like those of `MATCHINGS`.
        utility: Likewise, a function like those of `UTILITIES`, with no further arguments.
        loss: Likewise, a function like those of `LOSSES`.
        rule: Likewise, a function like those of `RULES`.
        optimizer: Likewise, a function like those of `OPTIMIZERS`, or an Optax optimiser. Give it
            a learning rate of 1, since the config's rate and schedule scale its steps.

    Returns:
        The `Learner`.

    Raises:
        InputError: If the config is impossible, if a part of your own fails, or if a fixed
            opponent is no JAX function, and so needs the host between steps.

    Example:
        >>> learner = nngames.training.build({"network": {"depth": 2, "width": 16}})
        >>> state, metrics = learner.step(learner.init(0))
        >>> int(state.step), metrics["regret"].shape
        (1, (2,))
    """
    passed: dict[str, Any] = {"sampler": sampler, "matching": matching, "utility": utility}
    passed |= {"loss": loss, "rule": rule, "optimizer": _as_part(optimizer)}
    given = {kind: part for kind, part in passed.items() if part is not None}
    settings, starts = _resolve(config, given)
    parts = find_parts(settings, **given)
    check_settings(settings, parts)
    own_parts.check_scale(settings, parts)
    check_memory(settings, 1, jax.local_devices()[:1])

    read = inputs.read(settings, Provenance(datasets.SPLIT), [])
    data = {"games": read.training_games()} if settings.games else {}
    named = read.named_opponents(settings)
    fixed = opponents.inside_the_step(named, settings.game_forms) if named else None
    update = jax.jit(compose(settings, parts, fixed))
    normalises = own_parts.has_normalised_games(settings, sampler and parts.sampler)
    normalises &= all(players.normalises for players in starts.values())

    @jax.jit
    def untrained(seed: Array, weights: Any, data: dict[str, Any]) -> State:
        network, forms = settings.network, settings.game_forms
        weights = weights or new_weights(network, forms, settings.population, seed)
        state = new_state(settings, parts.make_optimizer(settings), seed, weights)
        return state._replace(data=data)

    def init(seed: Seed) -> State:
        seed = _as_seed(seed)
        return untrained(seed, _first_weights(settings.init, starts, seed), data)

    def step(state: State, games: GamesLike | TreesLike | None = None) -> tuple[State, Metrics]:
        _check_one_run(state)
        return update(state, None if games is None else _as_batch(settings, games))

    def players(state: State) -> Players:
        _check_one_run(state)
        return players_of(settings, state, normalises)

    return Learner(init, step, players)


def _as_part(optimizer: Any) -> Any:
    """An Optax optimiser, as a function of the settings. It counts as the user's own part."""
    if not hasattr(optimizer, "update"):
        return optimizer
    return functools.update_wrapper(lambda settings: optimizer, type(optimizer), updated=())


def _resolve(config: Config, given: dict[str, Any]) -> tuple[Settings, Starts]:
    """The settings, which name the `given` parts in their messages, and the players of `init`."""
    for kind, part in given.items():
        if not callable(part):
            raise InputError(
                f"{kind} must be a function, not {part!r:.40}. To choose one by its name, set "
                f"{FIELDS[kind]} in the config."
            )
    names = {FIELDS[kind]: f"{getattr(part, '__name__', kind)}()" for kind, part in given.items()}
    settings = resolving.with_form(Settings.from_config(config).with_fields(names))
    entrants.import_files(settings.opponents)
    settings = resolving.with_file_digests(settings)
    if not settings.init:
        return settings, {}
    if not (seeds := resolving.seeds_of_sweep(settings.init)):
        settings, players = resolving.load_init(settings)
        return settings, {None: players}
    loaded = {seed: resolving.load_init(settings.with_fields({"seed": seed})) for seed in seeds}
    if len({each.method_key() for each, _ in loaded.values()}) > 1:
        raise InputError(
            f"The seeds in {settings.init} have different networks. Give one's folder."
        )
    return loaded[seeds[0]][0], {seed: players for seed, (_, players) in loaded.items()}


def _first_weights(init: str, starts: Starts, seed: Array) -> Networks | None:
    """The weights of `init` for this seed. They are NaN for a traced one that its sweep lacks."""
    if not starts or None in starts:
        return starts[None].params if starts else None
    if not is_jax_tracer(seed):
        resolving.predecessor(init, int(seed))  # It raises if there is none.
    is_own = [seed == np.uint32(each or 0) for each in starts]
    weights = (players.params for players in starts.values())
    return jax.tree.map(lambda *each: jnp.select(is_own, each, jnp.nan), *weights)


def _as_seed(seed: Any) -> Array:
    is_number = isinstance(seed, numbers.Integral) and 0 <= int(seed) < 2**32
    is_array = isinstance(seed, Array) and not seed.ndim and jnp.issubdtype(seed.dtype, jnp.integer)
    if not (is_number or is_array):
        raise InputError(
            f"A seed is one whole number from 0 to 2^32 − 1, not {seed!r:.40}. For several, use "
            "jax.vmap(learner.init)(seeds)."
        )
    return jnp.asarray(seed, jnp.uint32)


def _check_one_run(state: State) -> None:
    if not isinstance(state, State):
        raise InputError("Give a learner's state. Note that step returns (state, metrics).")
    if jnp.ndim(state.seed):
        raise InputError(
            "This state holds several runs. Call the function through jax.vmap, or pick one run, "
            "as in jax.tree.map(lambda x: x[0], states)."
        )


def _as_batch(settings: Settings, games: GamesLike | TreesLike) -> Batch:
    """The games along one axis, in float32."""
    batch = as_any_batch(games).flat()
    most = batch.n_players if settings.network.shared else most_players(settings.form_cycle)
    fits_any = architecture(settings.network).plays_any_shape and isinstance(batch.form, tuple)
    if batch.form not in settings.game_forms and not (fits_any and batch.n_players <= most):
        raise InputError(
            f"This learner trains on {', '.join(map(form_name, settings.game_forms))} games, and "
            f"these are {form_name(batch.form)}. Set n_actions, shapes or tree in its config."
        )
    if not len(batch):
        raise InputError("A step needs at least one game.")
    return batch.with_payoffs(jnp.asarray(batch.payoffs, jnp.float32))
