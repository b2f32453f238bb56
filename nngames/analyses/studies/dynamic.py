"""The measurements of the `dynamic` command: empty threats, forward induction and signalling."""

from collections.abc import Callable, Sequence

import numpy as np

from nngames.evaluation.playing import fresh_games, play
from nngames.evaluation.seeds import combine
from nngames.evaluation.sequential import measure_profiles
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import SolutionConcept, Strategies
from nngames.games.regret import max_regret
from nngames.games.transforms import normalise
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.classics import TREES
from nngames.games.trees.regret import max_set_regret
from nngames.players.players import Players
from nngames.report.results import lookup

CENTIPEDE, OUTSIDE_OPTION = "centipede_6", "outside_option"
# The classic game whose form is trained on, and those that its players are then asked to play.
SIGNALLING = {
    "beer_quiche": ["beer_quiche"],
    "brandts_holt_3": ["brandts_holt_3", "brandts_holt_4", "brandts_holt_5"],
}
QUESTIONS = {CENTIPEDE: [CENTIPEDE], OUTSIDE_OPTION: [], **SIGNALLING}
OPTION_VALUES = np.linspace(-0.5, 3.5, 81)
PRIZES = np.linspace(1, 9, 161)
MEASURES = {
    "max_regret": "MaxReg",
    "same_outcome": "Same outcome",
    "empty_threat": "Empty threat",
    "on_path.all": "On path",
    "off_path.all": "Off path",
}
CONTROL_VALUES = np.array([0, 0.5, 1, 1.5, 2, 2.25, 2.5, 2.75, 3.25])

# From games and a number of starts to the play in each game from each start.
Control = Callable[[TreeBatch, int], Strategies]


def _classics(tree: str, options: np.ndarray, prizes: np.ndarray | float = 3) -> TreeBatch:
    """The named games of this form, normalised, as the networks see them.

    With an outside option, there is one for each of its values, or of player 2's payoffs at (B, b).
    """
    if tree == OUTSIDE_OPTION:
        payoffs = np.repeat(
            TREES[tree].batch().payoffs[None], np.broadcast(options, prizes).size, 0
        )
        payoffs[:, 0, 0], payoffs[:, 1, -1] = options, prizes
    else:
        payoffs = np.stack([TREES[name].batch().payoffs for name in QUESTIONS[tree]])
    return normalise(TreeBatch(TREES[tree].form, payoffs))


def in_classics(tree: str, concept: SolutionConcept) -> Numbers:
    """Play in the named games and, at two values of the outside option, how far player 2 yields."""
    games = _classics(tree, OPTION_VALUES)
    numbers = _play(games, play(concept, games))
    if tree == OUTSIDE_OPTION:
        for option in (0, 2):
            yields = play(concept, _classics(tree, np.array(option), PRIZES))[1][:, 0] > 0.5
            numbers[f"yields_up_to_at_{option}"] = float(PRIZES[yields].max(initial=PRIZES[0]))
    return numbers


def measure(
    tree: str, seeds: Sequence[Players], count: int, learn: Control, starts: int, random_games: int
) -> Numbers:
    """`across` is for fresh games, and `classics` and `control_classics` for the named ones.

    Those two are lists, by seed and by start. For the centipede, `control` is for some of the fresh
    games, each from a start of its own, and `difference` is the seeds' lead in each of those.
    """
    games, named = fresh_games(count, TREES[tree].form), _classics(tree, CONTROL_VALUES)
    fixed = learn(named, starts)
    numbers: Numbers = {
        "across": _with_intervals([_in_random_games(games, play(s, games)) for s in seeds]),
        "classics": [in_classics(tree, players) for players in seeds],
        "control_classics": [_play(named, tuple(s[:, k] for s in fixed)) for k in range(starts)],
    }
    if tree == CENTIPEDE:
        few = fresh_games(random_games, games.form)
        by_seed = zip(*(play(players, few) for players in seeds), strict=True)
        across, control = tuple(np.stack(s, 1) for s in by_seed), learn(few, 1)
        numbers["control"] = _in_runs(few, control)
        numbers["difference"] = _difference(few, across, control)
    return numbers


def _in_runs(games: TreeBatch, profiles: Strategies) -> Numbers:
    """Over all of the play `[games, runs, moves]`."""
    repeated = np.repeat(np.asarray(games.payoffs, float), profiles[0].shape[1], 0)
    flat = tuple(s.reshape(len(repeated), -1).astype(float) for s in profiles)
    return _in_random_games(games.with_payoffs(repeated), flat)


def _difference(games: TreeBatch, first: Strategies, second: Strategies) -> Numbers:
    """By path, the mean over games of each one's difference, and its interval."""
    pairs = [
        [_in_runs(games[at], tuple(s[at] for s in profiles)) for profiles in (first, second)]
        for at in (slice(k, k + 1) for k in range(len(games)))
    ]
    numbers = {}
    for path in MEASURES:
        values = [[lookup(result, path) for result in pair] for pair in pairs]
        differences = [a - b for a, b in values if a is not None]
        numbers[path] = list(combine(differences)) if differences else [None, None]
    return numbers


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
