"""Which Nash outcomes of a tree rest on an empty threat, as no sequential equilibrium gives them.

Either answer needs a proof. An outcome is *credible* if a sequential equilibrium with it is at
hand. It *rests on an empty threat* if someone would leave its path however the others then play, so
long as they avoid moves that are worse than another whatever they believe. Otherwise it is not
settled.
"""

import functools
import itertools
import operator
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from nngames.games.arrays import Array, Strategies, uniform_play
from nngames.games.trees import normal_form, values
from nngames.games.trees.form import CHANCE, TreeForm
from nngames.games.trees.passes import along_paths
from nngames.games.trees.tree import GameTree
from nngames.messages.progress import Heartbeat
from nngames.solvers.single.equilibrium import TreeEquilibrium
from nngames.solvers.single.exact.enumeration import can_enumerate, extreme_equilibria
from nngames.solvers.single.exact.profiles import distributions
from nngames.solvers.single.limit import is_sequential
from nngames.solvers.single.subgames import part_below
from nngames.solvers.trees.assessment import Assessment

_MOST_TRIES = 200  # Of beliefs, for one outcome.

_Bounds = tuple[np.ndarray, np.ndarray]  # The least and the most that each player can get.


def empty_threats(
    tree: GameTree,
    equilibria: Sequence[TreeEquilibrium],
    perfect: Sequence[Strategies],
    limit: TreeEquilibrium | None,
    beat: Heartbeat,
) -> list[bool | None]:
    """For equilibria of the reduced normal form, given some `perfect` ones and the logit limit."""
    form, strategies = tree.form, normal_form.reduced_strategies(tree.form)
    allowed = list(map(normal_form.allows, form.roles, strategies))
    guide = [
        np.array(s, object) for s in (limit.strategies if limit else uniform_play(tree.batch()))
    ]
    profiles = [_behaviour(form, allowed, e, guide) for e in equilibria]
    outcomes = [tuple(values.outcome(form, profile)) for profile in (*perfect, *profiles)]
    limit_outcome = tuple(values.outcome(form, tuple(guide))) if limit and limit.exact else None
    bounds = _subgame_bounds(tree, beat)

    @functools.cache
    def verdict(outcome: tuple[Fraction, ...], exact: bool) -> bool | None:
        beat("Looking for empty threats")
        same = [p for p, o in zip((*perfect, *profiles), outcomes, strict=True) if o == outcome]
        if outcome == limit_outcome or _on_path(form, same[-1]).all():
            return False
        if not exact:
            return None
        if _someone_would_leave(tree, same[0], bounds):
            return True
        tries = itertools.chain(*(_with_trembles(form, profile) for profile in same))
        is_credible = any(is_sequential(tree, a) for a in itertools.islice(tries, _MOST_TRIES))
        return False if is_credible else None

    return list(map(verdict, outcomes[len(perfect) :], (e.exact for e in equilibria)))


def _behaviour(
    form: TreeForm, allowed: list[np.ndarray], equilibrium: TreeEquilibrium, guide: list[np.ndarray]
) -> Strategies:
    """Kuhn's equivalent strategies. A set that its player rules out gets `guide`'s best moves."""
    profile = []
    for i, role in enumerate(form.roles):
        plan = np.array(equilibrium.strategies[i], object) @ allowed[i].astype(object)
        before = plan[role.set_sequences[role.sets.owners]]
        odds = np.where(before > 0, plan[1:], role.sets.shortfalls(guide[i]) == 0)
        profile.append(distributions(role.sets, odds))
    return tuple(profile)


def _on_path(form: TreeForm, profile: Strategies) -> np.ndarray:
    """For the moves of all players, whether play reaches their set."""
    reached = values.reach(form, values.branch_probabilities(form, profile))
    return np.concatenate([values.set_reach(form, i, reached) > 0 for i in range(form.n_players)])


def _with_trembles(form: TreeForm, profile: Strategies) -> Iterator[Assessment]:
    """Consistent beliefs: all mistakes are as rare, or one is far more common than the others."""
    branches = values.branch_probabilities(form, profile)
    is_mistake = branches == 0
    weights = along_paths(operator.mul, np.where(is_mistake, 1, branches), form.parents)
    rarity = is_mistake * np.where(form.movers[form.parents] == CHANCE, len(form.nodes), 2)
    for common in [-1, *np.unique(form.move_into[is_mistake])]:
        orders = along_paths(operator.add, rarity - (form.move_into == common), form.parents)
        beliefs = []
        for role in form.roles:
            odds = weights[role.nodes] * (role.members.shortfalls(-orders[role.nodes]) == 0)
            beliefs.append(distributions(role.members, odds))
        yield Assessment(profile, tuple(beliefs))


def _someone_would_leave(tree: GameTree, profile: Strategies, known: dict[int, _Bounds]) -> bool:
    form, on_path = tree.form, _on_path(tree.form, profile)
    branches = values.branch_probabilities(form, profile)
    reached = values.reach(form, branches)
    known = {root: bounds for root, bounds in known.items() if not reached[root]}
    possible, before = np.ones(len(on_path), bool), -1
    sets = [m for role in form.roles for m in role.members.split(role.nodes.tolist())]
    children = [np.array([form.children[node] for node in members]) for members in sets]
    while possible.sum() != before:
        before = possible.sum()
        low, high = _bounds(tree, branches, on_path, possible, known)
        for members, after in zip(sets, children, strict=True):
            player, moves = form.movers[members[0]], form.move_into[after[0]]
            is_worse = (high[after, player][..., None] < low[after, player][:, None]).all(0).any(1)
            possible[moves] &= on_path[moves] | ~is_worse
    return any(
        (reached[members] @ low[after, form.movers[members[0]]]).max()
        > reached[members] @ high[members, form.movers[members[0]]]
        for members, after in zip(sets, children, strict=True)
    )


def _bounds(
    tree: GameTree,
    branches: Array,
    on_path: np.ndarray,
    possible: np.ndarray,
    known: dict[int, _Bounds],
) -> _Bounds:
    """`[nodes, N]`, if the sets on the path keep their play and the others take possible moves."""
    form = tree.form
    low = np.zeros((len(form.nodes), form.n_players), object)
    low[form.leaves] = tree.payoffs.T
    high = low.copy()
    for at in form.inner[::-1].tolist():
        after, (player, info_set, *_) = np.array(form.children[at]), form.nodes[at]
        if player == CHANCE or on_path[form.move_into[after[0]]]:
            low[at], high[at] = branches[after] @ low[after], branches[after] @ high[after]
        else:
            after = after[possible[form.move_into[after]]]
            secured = low[after, player].max()
            if is_alone := form.roles[player].members.sizes[info_set] == 1:
                after = after[high[after, player] >= secured]
            low[at], high[at] = low[after].min(0), high[after].max(0)
            if is_alone:
                low[at, player] = secured
        if at in known:
            low[at], high[at] = (
                np.maximum(low[at], known[at][0]),
                np.minimum(high[at], known[at][1]),
            )
    return low, high


def _subgame_bounds(tree: GameTree, beat: Heartbeat) -> dict[int, _Bounds]:
    """The range of Nash payoffs in small subgames of two players, where induction cannot start."""
    form, roots, bounds = tree.form, tree.form.subgame_roots, {}
    solvable = {*roots, *form.leaves.tolist()}
    for root in (root for root in roots[1:] if not solvable.issuperset(form.children[root])):
        part = part_below(form, root)
        shape = normal_form.reduced_shape(part.form)
        choosers = [i for i, count in enumerate(shape) if count > 1]
        if len(choosers) != 2 or not can_enumerate(*(shape[i] for i in choosers)):
            continue
        payoffs = tree.payoffs[:, form.leaves.searchsorted(part.ends)]
        strategies = list(map(normal_form.pure_strategies, part.form.roles))
        tables = normal_form.payoff_tables(part.form, payoffs, strategies)
        tables = tables.reshape(form.n_players, -1, shape[choosers[1]])
        extremes = extreme_equilibria(tables[choosers], beat)
        worth = np.array([np.array(x, object) @ tables @ np.array(y, object) for x, y in extremes])
        bounds[root] = worth.min(0), worth.max(0)
    return bounds
