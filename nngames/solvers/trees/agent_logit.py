"""McKelvey and Palfrey's (1998) agent logit equilibria, as a system for `continuation.follow`.

The unknowns and the moves' equations are those of `homotopy`, with an agent for each information
set, which values its moves given that the set is reached. Beliefs are unknowns of the same kind,
tied to the moves by Bayes' rule in logarithms. So they hold at sets whose probability underflows.
"""

import dataclasses
import functools
from collections.abc import Callable, Sequence

import jax
import numpy as np

from nngames.games.arrays import Array, largest, namespace
from nngames.games.groups import Groups, softmax
from nngames.games.regret import player_regrets
from nngames.games.transforms import in_unit_range
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import TreeForm
from nngames.solvers.paths import homotopy
from nngames.solvers.paths.continuation import Linearised
from nngames.solvers.paths.homotopy import Attempt
from nngames.solvers.paths.lanes import computed_once
from nngames.solvers.paths.tie_breaking import Costs
from nngames.solvers.trees.agents import Agents, Belief, Gather, agents_of

_MOST_DENSE = 2**15  # Entries of a table of zeros and ones, with which a product makes sums.


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class _Equations:
    coefficients: Array  # [terms, games]
    relative_precision: Array  # [N + 1, games]; the last is that of beliefs.
    costs: Costs
    agents: Agents = dataclasses.field(metadata={"static": True})


@functools.lru_cache(maxsize=32)
def agent_logit_kernel(form: TreeForm) -> Callable[..., Sequence[Array]]:
    """Like `homotopy.logit_kernel`. The players' beliefs follow their strategies."""
    return functools.partial(_kernel, agents_of(form))


def _kernel(
    agents: Agents, attempt: Attempt, payoffs: Array, precision: Array, sign: Array | int = 1
) -> Sequence[Array]:
    xp, trees = namespace(payoffs), TreeBatch(agents.form, payoffs)
    unit = in_unit_range(trees)
    relative, odds, is_limit = homotopy.scaled_precision(trees, precision)
    flat = unit.payoffs.reshape(len(payoffs), -1)
    equations = _Equations(
        (flat[:, agents.term_payoffs] * agents.term_weights).T,
        xp.concatenate([relative, xp.ones_like(relative[:1])]),
        Costs.of(unit.payoffs, relative, odds, sign * attempt.perturbation),
        agents,
    )
    a = 1 / (1 - agents.start[:, None]) + xp.zeros_like(odds)
    start = a - 1 / a
    end, arrived, settled = homotopy.follow_to(_system, equations, start, odds, attempt)
    found = agents.choices.map(lambda p: p / p.sum(-1, keepdims=True), _unpack(equations, end)[0].T)
    profile = tuple(part.T for part in Groups(agents.form.moves).split(found.T))
    beliefs = _node_beliefs(agents, found)
    sound = arrived & _is_sound(unit, profile, beliefs, odds * relative, is_limit | settled)
    return [xp.where(sound[:, None], part, xp.nan) for part in (*profile, *beliefs)]


def _node_beliefs(agents: Agents, found: Array) -> tuple[Array, ...]:
    xp = namespace(found)
    with_one = xp.concatenate([found, xp.ones_like(found[:, :1])], 1)
    beliefs = []
    for role in agents.form.roles:
        held = [agents.beliefs.get(node, Belief([], 0)) for node in role.nodes]
        places = np.array([(belief.unknowns or [-1])[0] for belief in held], int)
        beliefs.append(with_one[:, places] * np.array([belief.share for belief in held]))
    return tuple(beliefs)


def _is_sound(
    unit: TreeBatch, profile: tuple, beliefs: tuple, precisions: Array, is_limit: Array
) -> Array:
    """Checks the end on the tree itself: no regret at the limit, and short of it a logit reply."""
    xp, form = namespace(unit), unit.form
    branches = values.branch_probabilities(form, profile)
    losses, errors = list(player_regrets(unit, profile)), []
    for i, role in enumerate(form.roles):
        worth = values.move_values(form, i, unit.payoffs_of(i), branches, beliefs[i])
        losses.append(role.sets.sum(profile[i] * role.sets.shortfalls(worth)).max(-1, initial=0))
        reply = role.sets.map(softmax, precisions[i][:, None] * worth)
        errors.append(abs(reply - profile[i]).max(-1, initial=0))
    is_reply = largest(errors) < 1e-6 + 1e-12 * precisions.max(0)
    return xp.where(is_limit, largest(losses) < homotopy.LARGEST_REGRET, is_reply)


def _unpack(equations: _Equations, point: Array) -> tuple[Array, ...]:
    """Each unknown's probability, slack, τ and a."""
    tau = homotopy.taus(equations.relative_precision, point[-1])[equations.agents.owners]
    a, slack = homotopy.complements(point[:-1], tau)
    return namespace(a).exp(1 - 1 / a), slack, tau, a


def _system(equations: _Equations, point: Array, retries: Array) -> Linearised:
    """Each agent's sum less 1, each move's value less its set's first, and Bayes' rule."""
    xp, agents = namespace(point), equations.agents
    chance, slack, tau, a = computed_once(_unpack(equations, point))
    tau_slope = homotopy.tau_slope(equations.relative_precision[agents.owners], tau)
    room, drift = a + slack, tau_slope / (a + slack)
    log_slope, log_drift = computed_once((1 / (a * room), drift / a / a))  # Of log(chance).

    factors = chance[agents.factors.indices].T
    terms = equations.coefficients * agents.factors.groups.reduce(lambda x: x.prod(-1), factors).T
    payoff, by_pair = computed_once(
        (_sums(agents.move_terms, terms), _sums(agents.pair_terms, terms))
    )
    cross, n = by_pair[agents.pairs], len(payoff)  # The payoffs' slopes in log(chance).
    bonus, bonus_drift = equations.costs.at(n, point[-1], retries)
    value = (1 - tau[:n]) * payoff + tau[:n] * bonus + slack[:n]
    own_slope = np.eye(n, len(a))[..., None] * (slack / room)
    by_alpha = (1 - tau[:n])[:, None] * cross * log_slope - own_slope
    by_parameter = (1 - tau[:n]) * (cross * log_drift).sum(1) + drift[:n]
    by_parameter += tau_slope[:n] * (bonus - payoff) + tau[:n] * bonus_drift
    moves = _rows(by_alpha, by_parameter, value)
    firsts = agents.choices.starts[agents.choices.owners[:n]]
    later = np.flatnonzero(firsts != np.arange(n))

    members = 1.0 * (agents.choices.owners == np.arange(len(agents.choices))[:, None])
    totals = _rows(
        members[..., None] * (chance * log_slope),
        members @ (chance * log_drift),
        members @ chance - 1,
    )
    # These rows grow without bound, and scaling them keeps the determinant a sign of trouble.
    bayes, logs = agents.bayes, 1 - 1 / a - agents.start[:, None]
    beliefs = _rows(bayes[..., None] * log_slope, bayes @ log_drift, bayes @ logs)
    beliefs /= (abs(bayes) @ log_slope)[:, None]
    table = xp.concatenate([totals, moves[later] - moves[firsts[later]], beliefs])
    return Linearised(table[:, -1], table[:, :-1], room, (chance * log_slope, chance * log_drift))


def _rows(by_alpha: Array, by_parameter: Array, residual: Array) -> Array:
    return namespace(by_alpha).concatenate([by_alpha, by_parameter[:, None], residual[:, None]], 1)


def _sums(gather: Gather, terms: Array) -> Array:
    """The sum of each list of `terms [terms, games]`."""
    if len(gather.groups) * len(terms) > _MOST_DENSE:
        return gather.groups.sum(terms[gather.indices].T).T
    table = np.zeros((len(gather.groups), len(terms)))
    table[gather.groups.owners, gather.indices] = 1
    return table @ terms
