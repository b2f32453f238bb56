"""The measurements of the `dynamic` command: empty threats, forward induction and signalling."""

from collections.abc import Sequence

import numpy as np

from nngames.evaluation.playing import fresh_games, play
from nngames.evaluation.seeds import combine
from nngames.evaluation.sequential import measure_profiles
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import Strategies
from nngames.games.regret import max_regret
from nngames.games.transforms import normalise
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.classics import TREES
from nngames.games.trees.regret import max_set_regret
from nngames.players.players import Players
from nngames.solvers.quantal import logit

CENTIPEDE, OUTSIDE_OPTION = "centipede_6", "outside_option"
# The classic game whose form is trained on, and those that its players are then asked to play.
SIGNALLING = {
    "beer_quiche": ["beer_quiche"],
    "brandts_holt_3": ["brandts_holt_3", "brandts_holt_4", "brandts_holt_5"],
}
QUESTIONS = {CENTIPEDE: [CENTIPEDE], OUTSIDE_OPTION: [], **SIGNALLING}
OPTION_VALUES = np.linspace(-0.5, 3.5, 81)
CONTROL_VALUES = np.array([0, 0.5, 1, 1.5, 2, 2.25, 2.5, 2.75, 3.25])


def _classics(tree: str, option_values: np.ndarray) -> TreeBatch:
    """The named games of this form or, for the outside option, one for each of its values."""
    if tree == OUTSIDE_OPTION:
        payoffs = np.repeat(TREES[tree].batch().payoffs[None], len(option_values), 0)
        payoffs[:, 0, 0] = option_values
    else:
        payoffs = np.stack([TREES[name].batch().payoffs for name in QUESTIONS[tree]])
    return TreeBatch(TREES[tree].form, payoffs)


def control_games(tree: str, random_games: int) -> TreeBatch:
    """The classics, normalised, and for the centipede some random games before them."""
    games = normalise(_classics(tree, CONTROL_VALUES))
    if tree != CENTIPEDE:
        return games
    tested = fresh_games(random_games, games.form)
    return games.with_payoffs(np.concatenate([tested.payoffs, games.payoffs]))


def theory(tree: str) -> Numbers:
    """The logit limit in the classics, as the networks see them: normalised."""
    games = normalise(_classics(tree, OPTION_VALUES))
    return {"logit": _play(games, logit(games))}


def measure(
    tree: str, seeds: Sequence[Players], count: int, fixed: TreeBatch, control: Strategies
) -> Numbers:
    """`control` is the play `[games, starts, moves]` of learners who met only one of `fixed`.

    `across` is for fresh games, and `classics` and `control_classics` hold play in the named
    ones, by seed or by start. Intervals are over seeds, and for the control over games.
    """
    games, classics = fresh_games(count, fixed.form), normalise(_classics(tree, OPTION_VALUES))
    named = slice(-1 if tree == CENTIPEDE else 0, None)
    starts = range(control[0].shape[1])
    numbers: Numbers = {
        "across": _with_intervals([_in_random_games(games, play(s, games)) for s in seeds]),
        "classics": [_play(classics, play(s, classics)) for s in seeds],
        "control_classics": [
            _play(fixed[named], tuple(s[named, k] for s in control)) for k in starts
        ],
    }
    if tree == CENTIPEDE:
        few = fixed[:-1]
        by_seed = [play(players, few) for players in seeds]
        across = tuple(np.stack(strategies, 1) for strategies in zip(*by_seed, strict=True))
        numbers["control"] = _over_games(few, tuple(strategy[:-1] for strategy in control))
        numbers["across_in_control_games"] = _over_games(few, across)
    return numbers


def _over_games(games: TreeBatch, profiles: Strategies) -> Numbers:
    """The means of play `[games, runs, moves]`, with intervals from the games' own means."""
    runs = profiles[0].shape[1]
    repeated = games.with_payoffs(np.repeat(np.asarray(games.payoffs, float), runs, 0))
    flat = tuple(s.reshape(len(repeated), -1).astype(float) for s in profiles)
    parts = (slice(k * runs, (k + 1) * runs) for k in range(len(games)))
    each = [_in_random_games(repeated[at], tuple(s[at] for s in flat)) for at in parts]
    _, intervals = combine(each)
    return {**_in_random_games(repeated, flat), "intervals": intervals}


def _with_intervals(results: Sequence[Numbers]) -> Numbers:
    means, intervals = combine(results)
    return {**means, "intervals": intervals}


def _in_random_games(games: TreeBatch, profile: Strategies) -> Numbers:
    regret = np.asarray(max_regret(games, profile))
    return {"max_regret": mean(regret), **measure_profiles(games, profile)}


def _play(games: TreeBatch, profile: Strategies) -> Numbers:
    return {
        "strategies": [np.asarray(strategy).tolist() for strategy in profile],
        "max_regret": np.asarray(max_regret(games, profile)).tolist(),
        "set_regret": np.asarray(max_set_regret(games, profile)).tolist(),
    }
