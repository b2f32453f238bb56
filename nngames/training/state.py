"""The state of one run. Its seed and its step decide all that is random."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
import optax
from jaxtyping import Float, Int, PRNGKeyArray, UInt

from nngames.games.arrays import Array
from nngames.games.forms import Form, most_players, moves
from nngames.games.sampling import Stream
from nngames.players.architectures import Networks, architecture, networks_of_run, param_shapes
from nngames.players.layers import NetworkSettings
from nngames.players.players import Players
from nngames.training.optimizers import Optimizer
from nngames.training.settings import Settings
from nngames.training.stacking import stack, unstack


class Keys(NamedTuple):
    games: PRNGKeyArray
    actions: PRNGKeyArray


class State(NamedTuple):
    """All that a learner needs to go on, as a pytree of arrays.

    In a population of more than one, the arrays of `params`, `opt_state`, `learning_rates` and
    `averages` have the members along their first axis.

    Attributes:
        step: The number of updates so far.
        seed: With `step`, it decides the next games, and all else that is random.
        params: The newest weights of each player's network, or of the one that all share.
        opt_state: The state of each network's optimiser.
        learning_rates: Each network's rate, before the schedule scales it.
        averages: Running averages of `params`. There is an "average" if the config sets
            `optimizer.average`, and an "anchor" if it sets `loss.anchor`.
        data: Large arrays that never change, such as the config's file of "games".
    """

    step: Int[Array, ""]
    seed: UInt[Array, ""]
    params: Networks
    opt_state: tuple[optax.OptState, ...]
    learning_rates: tuple[Float[Array, "*members"], ...]
    averages: dict[str, Networks]
    data: dict[str, Any]

    def keys(self) -> Keys:
        """The random keys of the next step."""
        key = jax.random.fold_in(Stream.TRAINING.key(self.seed), self.step)
        return Keys(*jax.random.split(key))

    def map_networks(self, function: Callable[..., tuple[Any, ...]], *others: "State") -> "State":
        """Applies a function to every tuple that has an item for each network."""
        states = self, *others
        fields = ("params", "opt_state", "learning_rates")
        changes: Any = {name: function(*(getattr(s, name) for s in states)) for name in fields}
        averages = {name: function(*(s.averages[name] for s in states)) for name in self.averages}
        return self._replace(averages=averages, **changes)


def new_weights(
    network: NetworkSettings, forms: tuple[Form, ...], population: int, seed: Array
) -> Networks:
    """Each network's weights before any training. Alike ones are drawn in one `vmap`."""

    def of_one_member(keys: PRNGKeyArray) -> Networks:
        stacks, sizes = [], list[int]()
        for (own, form), run in itertools.groupby(networks_of_run(network, forms)):
            start, size = sum(sizes), len(list(run))
            init = functools.partial(architecture(own).init, form)
            stacks.append(jax.vmap(init)(keys[start : start + size]))
            sizes.append(size)
        return unstack(stacks, sizes)

    keys = jax.random.split(Stream.WEIGHTS.key(seed), (population, most_players(forms)))
    return jax.vmap(of_one_member)(keys) if population > 1 else of_one_member(keys[0])


def new_state(settings: Settings, optimizer: Optimizer, seed: Array, weights: Networks) -> State:
    """The state at step 0 around these weights. Further players take them in turn again."""
    players = range(sum(network_groups(settings)))
    params = tuple(weights[i % len(weights)] for i in players)

    def new_opt_state(player: int) -> optax.OptState:
        key = jax.random.fold_in(Stream.OPTIMIZER.key(seed), player)
        if settings.population == 1:
            return optimizer.init(params[player], key)
        return jax.vmap(optimizer.init)(params[player], jax.random.split(key, settings.population))

    opt_state = tuple(map(new_opt_state, players))
    wanted = {"average": settings.optimizer.average, "anchor": settings.loss.anchor}
    averages = {name: params for name, is_kept in wanted.items() if is_kept}
    step = np.zeros((), np.int32)
    return State(step, seed, params, opt_state, learning_rates(settings), averages, {})


def players_of(settings: Settings, state: State, normalises: bool) -> Players:
    """The players of a state, with no history. They use its averaged weights, if it keeps them."""
    shapes, params = tuple(map(moves, settings.game_forms)), state.averages.get("average")
    return Players(
        shapes[0][0],
        settings.network,
        params or state.params,
        shapes=shapes,
        form=settings.form,
        normalises=normalises,
        population=settings.population,
        utilities=settings.utilities,
    )


def weight_shapes(settings: Settings) -> Networks:
    """The shapes of a state's `params`."""
    return param_shapes(settings.network, settings.game_forms, settings.population)


def learning_rates(settings: Settings) -> tuple[Array, ...]:
    """Each network's learning rate at the start."""
    rate, second = settings.optimizer.learning_rate, settings.optimizer.col_learning_rate
    rates = ((second or rate) if i == 1 else rate for i in range(sum(network_groups(settings))))
    members = (settings.population,) if settings.population > 1 else ()
    return tuple(np.full(members, each, np.float32) for each in rates)


def network_groups(settings: Settings) -> tuple[int, ...]:
    """The lengths of the runs of neighbouring networks that are alike, and see games alike."""
    networks = networks_of_run(settings.network, settings.game_forms)
    return tuple(len(list(run)) for _, run in itertools.groupby(networks))


def stacked(state: State, sizes: Sequence[int], axis: int) -> State:
    """The state with each run of so many networks joined along a new axis."""
    return state.map_networks(lambda items: stack(items, sizes, axis))


def unstacked(state: State, sizes: Sequence[int], axis: int) -> State:
    """The inverse of `stacked`."""
    return state.map_networks(lambda items: unstack(items, sizes, axis))
