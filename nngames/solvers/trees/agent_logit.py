"""McKelvey and Palfrey's (1998) agent logit equilibria, as a system for `continuation.follow`.

The unknowns and the moves' equations are those of `equations`, with an agent for each information
set, which values its moves given that the set is reached. Beliefs are unknowns of the same kind,
tied to the moves by Bayes' rule in logarithms. So they hold at sets whose probability underflows.
"""

import dataclasses
import functools
from collections.abc import Callable, Sequence

import jax
import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.games.groups import Groups, softmax
from nngames.games.stakes import Stakes, stakes_of
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import TreeForm
from nngames.games.trees.passes import from_leaves
from nngames.solvers.paths.continuation import Linearised
from nngames.solvers.paths.equations import complements, row_sizes, tau_slope, taus
from nngames.solvers.paths.homotopy import LARGEST_REGRET, Attempt, Paths, follow_to_end
from nngames.solvers.paths.lanes import computed_once
from nngames.solvers.paths.scale import Scale
from nngames.solvers.paths.tie_breaking import Costs, rising_costs
from nngames.solvers.trees.agents import Agents, Belief, Gather, agents_of

_MOST_DENSE = 2**15  # Entries of a table of zeros and ones, with which a product makes sums.


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class _Equations:
    coefficients: Array  # [terms, games]
    scale: Scale  # With one more player, who holds the beliefs.
    costs: Costs
    agents: Agents = dataclasses.field(metadata={"static": True})


@functools.lru_cache(maxsize=32)
def agent_logit_kernel(form: TreeForm) -> Callable[..., Sequence[Array]]:
    """Like `homotopy.logit_kernel`. The players' beliefs follow their strategies."""
    return functools.partial(_kernel, agents_of(form))


def agent_logit_paths(
    agents: Agents, attempt: Attempt, stakes: Stakes, precision: Array, *costs: Array
) -> Paths:
    """Like `homotopy.logit_paths`. The unknowns of the moves come first."""
    xp, payoffs, scale = namespace(stakes), stakes.games.payoffs, Scale.of(stakes, precision)
    (shares,) = costs or [rising_costs(sum(agents.form.moves))]
    bonus = Costs.of(payoffs, scale, shares, attempt.perturbation)
    relative, resolution = (xp.concatenate([x, xp.ones_like(x[:1])]) for x in scale[:2])
    scale = scale._replace(relative_precision=relative, resolution=resolution)
    a = 1 / (1 - agents.start[:, None]) + xp.zeros_like(scale.odds)
    equations = _Equations(_coefficients(agents, payoffs), scale, bonus, agents)
    return Paths(_system, _unpack, equations, a - 1 / a)


def _coefficients(agents: Agents, payoffs: Array) -> Array:
    """Each term's payoff, less what all the leaves below its node share, which could be huge."""
    xp, form = namespace(payoffs), agents.form
    highest, lowest = from_leaves(_highest, form, xp.stack([payoffs, -payoffs]))
    shared = xp.clip(0, -lowest, highest).reshape(len(payoffs), -1)[:, agents.term_nodes]
    flat = payoffs.reshape(len(payoffs), -1)
    return ((flat[:, agents.term_payoffs] - shared) * agents.term_weights).T


def _highest(_: Array, values: Array) -> Array:
    return values.max(-1)


def _kernel(
    agents: Agents, attempt: Attempt, payoffs: Array, precision: Array, *costs: Array
) -> Sequence[Array]:
    xp, stakes = namespace(payoffs), stakes_of(TreeBatch(agents.form, payoffs))
    paths = agent_logit_paths(agents, attempt, stakes, precision, *costs)
    end, arrived, settled = follow_to_end(paths, attempt)
    chances = _unpack(paths.data, end)[0].T
    found = agents.choices.map(lambda p: p / p.sum(-1, keepdims=True), chances)
    profile = tuple(part.T for part in Groups(agents.form.moves).split(found.T))
    sound = arrived & _is_sound(paths.data, found.T, settled)
    return [xp.where(sound[:, None], x, xp.nan) for x in (*profile, *_node_beliefs(agents, found))]


def _node_beliefs(agents: Agents, found: Array) -> tuple[Array, ...]:
    xp = namespace(found)
    with_one = xp.concatenate([found, xp.ones_like(found[:, :1])], 1)
    beliefs = []
    for role in agents.form.roles:
        held = [agents.beliefs.get(node, Belief([], 0)) for node in role.nodes]
        places = np.array([(belief.unknowns or [-1])[0] for belief in held], int)
        beliefs.append(with_one[:, places] * np.array([belief.share for belief in held]))
    return tuple(beliefs)


def _is_sound(equations: _Equations, chances: Array, settled: Array) -> Array:
    """Whether no set has regret at the limit, and short of it whether each has a logit reply."""
    xp, agents, scale = namespace(chances), equations.agents, equations.scale
    terms = _terms(equations, chances)
    worth, sizes = (_sums(agents.move_terms, x).T for x in (terms, xp.abs(terms)))
    play, owners = chances[: worth.shape[1]].T, agents.owners[: worth.shape[1]]
    sets = Groups(size for role in agents.form.roles for size in role.sets.sizes)
    size = xp.maximum(sets.sum(play * sizes)[:, sets.owners], scale.resolution[owners].T)
    regrets = sets.sum(play * sets.shortfalls(worth) / size).max(-1, initial=0)
    precision = (scale.odds * scale.relative_precision[owners]).T
    errors = abs(sets.map(softmax, -precision * sets.shortfalls(worth)) - play)
    is_reply = (errors < 1e-6 + 1e-12 * precision * size).all(-1)
    return xp.where(scale.is_limit | settled, regrets < LARGEST_REGRET, is_reply)


def _unpack(equations: _Equations, point: Array) -> tuple[Array, ...]:
    """Each unknown's probability, slack, τ and a."""
    tau = taus(equations.scale.relative_precision, point[-1])[equations.agents.owners]
    a, slack = complements(point[:-1], tau)
    return namespace(a).exp(1 - 1 / a), slack, tau, a


def _terms(equations: _Equations, chances: Array) -> Array:
    factors = equations.agents.factors
    products = factors.groups.reduce(lambda x: x.prod(-1), chances[factors.indices].T)
    return equations.coefficients * products.T


def _system(equations: _Equations, point: Array, retries: Array) -> Linearised:
    """Each move's value less its set's mean, each agent's sum less 1, and Bayes' rule."""
    xp, agents, scale = namespace(point), equations.agents, equations.scale
    chance, slack, tau, a = computed_once(_unpack(equations, point))
    tau_drift = tau_slope(scale.relative_precision[agents.owners], tau)
    room, drift = a + slack, tau_drift / (a + slack)
    log_slope, log_drift = computed_once((1 / (a * room), drift / a / a))  # Of log(chance).

    terms = _terms(equations, chance)
    payoff, size, by_pair = computed_once(
        (
            _sums(agents.move_terms, terms),
            _sums(agents.move_terms, xp.abs(terms)),
            _sums(agents.pair_terms, terms),
        )
    )
    cross, n = by_pair[agents.pairs], len(payoff)  # The payoffs' slopes in log(chance).
    bonus, bonus_drift = equations.costs.at(point[-1], retries)
    value = (1 - tau[:n]) * payoff + tau[:n] * bonus + slack[:n]
    own_slope = np.eye(n, len(a))[..., None] * (slack / room)
    by_alpha = (1 - tau[:n])[:, None] * cross * log_slope - own_slope
    by_parameter = (1 - tau[:n]) * (cross * log_drift).sum(1) + drift[:n]
    by_parameter += tau_drift[:n] * (bonus - payoff) + tau[:n] * bonus_drift
    moves = _rows(by_alpha, by_parameter, value)

    members = 1.0 * (agents.choices.owners == np.arange(len(agents.choices))[:, None])
    sums = members @ chance
    totals = _rows(
        members[..., None] * (chance * log_slope), members @ (chance * log_drift), sums - 1
    )
    sets = agents.choices.owners[:n]
    n_sets, weights = sets.max(initial=-1) + 1, chance[:n] / sums[sets]
    in_set = members[:n_sets, :n]
    size = slack[:n] + (1 - tau[:n]) * size
    size += (in_set @ (weights * size))[sets]
    size = row_sizes(size, scale.resolution[agents.owners[:n]], tau[:n])
    means = xp.tensordot(in_set, weights[:, None] * moves, 1)
    shares = totals[sets] / agents.choices.sizes[sets, None, None]
    moves = (moves - means[sets]) / size[:, None] + shares

    # These rows grow without bound, and scaling them keeps the determinant a sign of trouble.
    bayes, logs = agents.bayes, 1 - 1 / a - agents.start[:, None]
    beliefs = _rows(bayes[..., None] * log_slope, bayes @ log_drift, bayes @ logs)
    beliefs /= (abs(bayes) @ log_slope)[:, None]
    table = xp.concatenate([moves, totals[n_sets:], beliefs])
    slopes, is_resolved = (chance * log_slope, chance * log_drift), scale.is_resolved(point[-1])
    return Linearised(table[:, -1], table[:, :-1], room, slopes, is_resolved=is_resolved)


def _rows(by_alpha: Array, by_parameter: Array, residual: Array) -> Array:
    return namespace(by_alpha).concatenate([by_alpha, by_parameter[:, None], residual[:, None]], 1)


def _sums(gather: Gather, terms: Array) -> Array:
    """The sum of each list of `terms [terms, games]`."""
    if len(gather.groups) * len(terms) > _MOST_DENSE:
        return gather.groups.sum(terms[gather.indices].T).T
    table = np.zeros((len(gather.groups), len(terms)))
    table[gather.groups.owners, gather.indices] = 1
    return table @ terms
