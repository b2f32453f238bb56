"""The logit equilibria of trees, with their beliefs."""

from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

import jax
import numpy as np

from nngames.games.arrays import Array, Strategies, is_jax_tracer, make_profile
from nngames.games.trees.batch import TreeBatch
from nngames.messages.errors import InputError
from nngames.solvers.paths.attempts import ATTEMPTS, solve_paths, warn_if_lost
from nngames.solvers.paths.homotopy import Attempt
from nngames.solvers.trees.agent_logit import agent_logit_kernel
from nngames.solvers.trees.agents import agents_of
from nngames.solvers.trees.induction import logit_induction


class Assessment(NamedTuple):
    """Strategies in dynamic games, and the beliefs that go with them.

    Attributes:
        profile: One strategy `[..., moves]` for each player.
        beliefs: For each player, `[..., nodes]`: the probability of each of its nodes, given that
            the node's information set is reached. The sets are in the strategy's order, and each
            one's nodes are depth first.
    """

    profile: Strategies
    beliefs: tuple[Array, ...]


def assess(trees: TreeBatch, precision: Array) -> Assessment:
    """With perfect information by induction, and otherwise along the path."""
    if is_jax_tracer(trees, precision):
        trees, precision = _without_derivatives(trees, precision)
    if not trees.form.has_perfect_information:
        found = follow_path(trees, precision)
        return found._replace(profile=warn_if_lost(found.profile))
    certain = (np.ones((*trees.batch_shape, len(role.nodes))) for role in trees.form.roles)
    return Assessment(logit_induction(trees, precision), tuple(certain))


def follow_path(
    trees: TreeBatch,
    precision: Array,
    *costs: Array,
    attempts: Sequence[Attempt] = ATTEMPTS,
    compiled: bool = True,
) -> Assessment:
    kernel, unknowns = agent_logit_kernel(trees.form), len(agents_of(trees.form).start)
    ends = solve_paths(
        kernel, trees, precision, *costs, attempts=attempts, compiled=compiled, unknowns=unknowns
    )
    return Assessment(make_profile(ends[: trees.n_players]), tuple(ends[trees.n_players :]))


def _without_derivatives(trees: TreeBatch, precision: Array) -> tuple[TreeBatch, Array]:
    """Under `grad`, a refusal rather than zeros. Arrays on the host keep their float64."""
    return jax.tree.map(lambda x: _refusing(x) if is_jax_tracer(x) else x, (trees, precision))


@jax.custom_jvp
def _refusing(array: Array) -> Array:
    return array


@_refusing.defjvp
def _refuse(*_: Any) -> NoReturn:
    raise InputError("logit has no derivatives in trees. Pass its arguments through stop_gradient.")
