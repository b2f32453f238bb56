"""What can be measured of play in one game. Each measure is a pure function, vmapped and jitted.

The functions with an underscore take one game. `kernel` turns them into those of a batch, which
work inside a caller's own `jit` too. The rest of this package plays games and sums these up.
"""

from __future__ import annotations

import chex
import jax
import jax.numpy as jnp
import numpy as np

import nngames.solvers as solvers
from nngames.evaluation.kernels import kernel, with_equilibria
from nngames.games.arrays import (
    AnyBatch,
    Array,
    Batch,
    GameBatch,
    ProfileLike,
    Strategies,
    distance,
    namespace,
    uniform_play,
)
from nngames.games.coercion import as_any_batch, as_batch, as_profile, as_trees
from nngames.games.regret import (
    in_each_seat,
    max_regret,
    player_payoffs,
    pure_equilibria,
    regrets_against,
)
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.stakes import stakes_of
from nngames.games.transforms import in_unit_range
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.regret import max_set_regret
from nngames.solvers.batching import broadcast_games
from nngames.solvers.listing import Listing

Measures = dict[str, Array]  # Each has the batch shape of the games first.

_CLEAR_MARGIN = 0.1


def _paired(games: AnyBatch, profile: ProfileLike) -> tuple[AnyBatch, Strategies]:
    """The games and the checked profile, repeated to one batch shape."""
    strategies = as_profile(profile, games)
    games = broadcast_games(games, "profile", *(s.shape[:-1] for s in strategies))
    shape = games.batch_shape
    return games, tuple(namespace(s).broadcast_to(s, shape + s.shape[-1:]) for s in strategies)


def _with_uniform(game: Batch, profile: Strategies) -> Strategies:
    """The profile and uniform play as a batch of two, which compiles faster than two calls."""
    return tuple(map(jnp.stack, zip(profile, uniform_play(game), strict=True)))


def measure_nash(games: GamesLike | TreesLike, profile: ProfileLike) -> Measures:
    """How close a profile is to Nash equilibrium, in each game. It works inside `jit`.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one game.
        profile: One strategy `[..., actions]` for each player.

    Returns:
        Arrays `[...]` by name: the profile's `max_regret`, and as a `benchmark` that of uniform
        play. Matrix games also get their number of `pure_equilibria`. Where that is 1,
        `realised_equilibrium` is the chance that the players' actions hit it, and `exact_pure` is 1
        if they are certain to, and otherwise 0. Elsewhere both are NaN.

    Raises:
        InputError: If the shapes of the games and the profile do not match.

    Example:
        >>> game, measure = nngames.read_game("prisoners_dilemma"), nngames.evaluation.measure_nash
        >>> hit = jax.jit(lambda profile: measure(game, profile)["realised_equilibrium"])
        >>> float(hit(np.array([[0.5, 0.5], [0.25, 0.75]])))
        0.375
    """
    return _nash(*_paired(as_any_batch(games, shift=True), profile))


@kernel
def _nash(game: GameBatch | TreeBatch, profile: Strategies) -> Measures:
    regret, benchmark = max_regret(game, _with_uniform(game, profile))
    measures = {"max_regret": regret, "benchmark": benchmark}
    if isinstance(game, TreeBatch):
        return measures
    cells = pure_equilibria(game)
    in_use = [jnp.moveaxis(cells, i, 0).reshape(n, -1).any(1) for i, n in enumerate(game.actions)]
    chances = jnp.stack([(s * used).sum() for s, used in zip(profile, in_use, strict=True)])
    is_unique, is_certain = cells.sum() == 1, chances.min() >= 1 - np.finfo(np.float32).eps
    return measures | {
        "pure_equilibria": cells.sum(),
        "realised_equilibrium": jnp.where(is_unique, chances.prod(), jnp.nan),
        "exact_pure": jnp.where(is_unique, is_certain, jnp.nan),
    }


def measure_rationality(games: GamesLike, profile: ProfileLike) -> Measures:
    """The probability of actions that no rational player takes, in each game. It works in `jit`.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        profile: One strategy `[..., actions]` for each player.

    Returns:
        Arrays `[..., players]` by name, with NaN for a player who has no such action: `dominated`,
        `clearly_dominated` (by a margin above 0.1), `not_rationalizable`, and
        `not_rationalizable_solvable` (in games where one profile survives).

    Raises:
        InputError: If the shapes of the games and the profile do not match.
    """
    batch, strategies = _paired(as_batch(games, shift=True), profile)
    found, alive = solvers.dominance(batch), solvers.rationalizable(batch)
    return _rationality(
        batch, strategies, tuple(found.dominated), tuple(found.margin), tuple(alive)
    )


@kernel
def _rationality(
    _: GameBatch, profile: Strategies, dominated: Strategies, margins: Strategies, alive: Strategies
) -> Measures:
    def mass(strategy: Array, mask: Array) -> Array:
        return jnp.where(mask.any(), (strategy * mask).sum(), jnp.nan)

    is_solvable = jnp.stack([actions.sum() == 1 for actions in alive]).all()
    kinds = {
        "dominated": list(dominated),
        "clearly_dominated": [margin > _CLEAR_MARGIN for margin in margins],
        "not_rationalizable": [~actions for actions in alive],
        "not_rationalizable_solvable": [~actions & is_solvable for actions in alive],
    }
    return {name: jnp.stack(list(map(mass, profile, masks))) for name, masks in kinds.items()}


def measure_selection(
    games: GamesLike, profile: ProfileLike, traced: ProfileLike | None = None
) -> Measures:
    """Which equilibrium a profile is closest to, in each game. It works inside `jit`.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        profile: One strategy `[..., actions]` for each player.
        traced: The equilibria that count as risk dominant. By default they are those of `trace`.

    Returns:
        Booleans `[...]` by name. `has_several` says whether the game has more than one equilibrium.
        Only there is anything selected, so take shares over those games.
        `risk_dominant`, `mixed`, `utilitarian` and `payoff_dominant` say what the closest
        equilibrium is. `traced_mixed`, `traced_utilitarian` and `traced_payoff_dominant` say the
        same of the risk-dominant one. `has_utilitarian` and `has_payoff_dominant` say whether any
        equilibrium is.

    Raises:
        InputError: If the shapes of the games and the profiles do not match.
    """
    batch, strategies = _paired(as_batch(games, shift=True), profile)
    batch, ends = _paired(batch, solvers.trace(batch) if traced is None else traced)
    return _selection(batch, _paired(batch, strategies)[1], ends)


@with_equilibria
@kernel
def _selection(
    game: GameBatch, found: Listing, profile: Strategies, traced: Strategies
) -> Measures:
    both = tuple(map(jnp.stack, zip(profile, traced, strict=True)))
    slots = jax.vmap(lambda target: solvers.closest(game, found, target).slot)(both)
    criteria: Measures = {
        "mixed": ~is_pure(found.strategies),
        "utilitarian": solvers.utilitarian(game, found),
        "payoff_dominant": solvers.payoff_dominant(game, found),
    }
    measures: Measures = {
        "has_several": found.valid.sum() > 1,
        "risk_dominant": slots[0] == slots[1],
    }
    for name, meets in criteria.items():
        measures[name], measures[f"traced_{name}"] = jnp.asarray(meets)[slots]
    return measures | {f"has_{k}": jnp.any(criteria[k]) for k in ("utilitarian", "payoff_dominant")}


def is_pure(profile: Strategies) -> Array:
    return namespace(profile).stack([strategy.max(-1) == 1 for strategy in profile]).all(0)


def measure_sequential(games: TreesLike, profile: ProfileLike) -> Measures:
    """How rational a profile is at every information set, in each tree. It works inside `jit`.

    Args:
        games: A `TreeBatch`, or one `GameTree`.
        profile: One strategy `[..., moves]` for each player.

    Returns:
        Arrays by name. `set_regret [...]` is `games.max_set_regret`, and `benchmark [...]` that of
        uniform play. With perfect information there are three more, against backward induction.
        `same_outcome [...]` is the probability that the two lead to the same leaves. For each
        player's nodes in turn, `on_path [..., nodes]` is whether backward induction reaches the
        node, and `agrees [..., nodes]` the share of the likeliest moves there that it makes.

    Raises:
        InputError: If the shapes of the games and the profile do not match.
    """
    trees, strategies = _paired(as_trees(games, shift=True), profile)
    perfect = solvers.backward_induction(trees) if trees.form.has_perfect_information else ()
    return _sequential(trees, strategies, tuple(perfect))


@kernel
def _sequential(tree: TreeBatch, profile: Strategies, perfect: Strategies) -> Measures:
    regret, benchmark = max_set_regret(tree, _with_uniform(tree, profile))
    measures = {"set_regret": regret, "benchmark": benchmark}
    if not perfect:
        return measures
    form, agrees = tree.form, []
    for role, theirs, right in zip(form.roles, profile, perfect, strict=True):
        likeliest = role.sets.shortfalls(theirs) == 0
        agrees.append(role.sets.sum(likeliest & (right > 0)) / role.sets.sum(likeliest))
    reached = values.reach(form, values.branch_probabilities(form, perfect))
    return measures | {
        "same_outcome": jnp.minimum(values.outcome(form, profile), reached[form.leaves]).sum(),
        "on_path": jnp.concatenate([reached[role.nodes] > 0 for role in form.roles]),
        "agrees": jnp.concatenate(agrees),
    }


def measure_against(games: Batch, profile: Strategies, opponents: Strategies) -> Measures:
    """Arrays `[..., players]` on how each player of `profile` fares among `opponents`."""
    return _against(games, tuple(profile), tuple(opponents))


@kernel
def _against(game: GameBatch | TreeBatch, profile: Strategies, opponents: Strategies) -> Measures:
    unit, seated = in_unit_range(game), in_each_seat(profile, opponents)
    measures: Measures = {
        "regret": jnp.stack(regrets_against(unit, profile, opponents)),
        "payoff": jnp.stack([player_payoffs(game, p)[i] for i, p in enumerate(seated)]),
    }
    if isinstance(game, GameBatch):
        likeliest = tuple((s == s.max()) / (s == s.max()).sum() for s in profile)
        losses, _, resolution = stakes_of(game)
        regrets = jnp.stack(regrets_against(losses, likeliest, opponents))
        measures["best_reply"] = regrets < 1e-9 * resolution
    return measures


def measure_distance(first: Strategies, second: Strategies) -> Array:
    """`games.distance` in float64. It is too little work to be worth a compiled kernel."""
    chex.assert_trees_all_equal_shapes(tuple(first), tuple(second))
    return distance(*(tuple(np.asarray(s, float) for s in each) for each in (first, second)))
