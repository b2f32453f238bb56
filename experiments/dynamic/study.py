"""The runs and numbers of the `dynamic` command: empty threats, forward induction, signalling."""

import itertools
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import nngames
from experiments.cli import configs
from experiments.dynamic.control import learn_fixed_games
from nngames.evaluation.extensions.sequential import summarise
from nngames.evaluation.measures import Measures, measure_nash, measure_sequential
from nngames.evaluation.playing import fresh_games, play
from nngames.evaluation.seeds import combine
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import SolutionConcept, Strategies
from nngames.games.regret import max_regret
from nngames.games.transforms import normalise
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.classics import TREES
from nngames.games.trees.form import TreeForm
from nngames.games.trees.regret import max_set_regret
from nngames.messages.errors import InputError
from nngames.players.players import Players
from nngames.report.results import lookup
from nngames.training.settings import Settings
from nngames.training.variants.feedback import FEEDBACK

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
_SHORT = ["--config.steps=20000", "--config.network.depth=4", "--config.network.width=64"]
_CONTROL_SHARE = 10  # One game needs this many times fewer steps.
_CONTROL_PLAYS = 32  # In a step. With exact feedback, more copies of one game would add nothing.


class Sizes(NamedTuple):
    games: int  # To test in.
    fixed_games: int  # Random centipedes for the control.
    starts: int  # Of the control, in each named game.


def groups(overrides: list[str]) -> dict[str, Settings]:
    pairs = itertools.product(QUESTIONS, FEEDBACK)
    return {f"{tree}_{feedback}": _settings(tree, feedback, overrides) for tree, feedback in pairs}


def measure(
    groups: dict[str, Settings], runs: dict[str, list[Path]], seeds: list[int], sizes: Sizes
) -> Numbers:
    numbers: Numbers = {tree: {"logit": _in_classics(tree, nngames.logit)} for tree in QUESTIONS}
    for tree, feedback in itertools.product(QUESTIONS, FEEDBACK):
        logging.getLogger("nngames").info(f"Testing {tree} with {feedback}, and its control")
        settings = groups[name := f"{tree}_{feedback}"]
        players = list(map(nngames.load, runs[name]))
        numbers[tree][feedback] = _measure(tree, players, _control(settings), sizes)
    steps = {"steps": settings.steps, "control_steps": _control(settings).steps}
    return numbers | {"about": {"seeds": seeds, **sizes._asdict(), **steps}}


def _settings(tree: str, feedback: str, overrides: list[str]) -> Settings:
    fixed = [f"--config.tree={tree}", f"--config.loss.feedback={feedback}"]
    settings = configs.load("trees", [*_SHORT, *fixed, *overrides])
    if settings.form != TREES[tree].form or settings.loss.feedback != feedback:
        raise InputError("This command chooses tree and loss.feedback itself. Leave them out.")
    return settings


def _control(settings: Settings) -> Settings:
    plays = _CONTROL_PLAYS if settings.loss.feedback == "played" else 1
    steps = max(settings.steps // _CONTROL_SHARE, 1)
    fields = {"optimizer.warmup_steps": settings.optimizer.warmup_steps // _CONTROL_SHARE}
    return settings.with_fields({"steps": steps, "batch_size": plays, **fields})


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


def _in_classics(tree: str, concept: SolutionConcept) -> Numbers:
    """Play in the named games and, at two values of the outside option, how far player 2 yields."""
    games = _classics(tree, OPTION_VALUES)
    numbers = _play(games, play(concept, games))
    if tree == OUTSIDE_OPTION:
        for option in (0, 2):
            yields = play(concept, _classics(tree, np.array(option), PRIZES))[1][:, 0] > 0.5
            numbers[f"yields_up_to_at_{option}"] = float(PRIZES[yields].max(initial=PRIZES[0]))
    return numbers


def _measure(tree: str, seeds: Sequence[Players], control: Settings, sizes: Sizes) -> Numbers:
    """`across` is for fresh games, and `classics` and `control_classics` for the named ones.

    Those two are lists, by seed and by start. For the centipede, `control` is for some of the fresh
    games, each from a start of its own, and `difference` is the seeds' lead in each of those.
    """
    form = TREES[tree].form
    games, named = fresh_games(sizes.games, form), _classics(tree, CONTROL_VALUES)
    fixed = learn_fixed_games(control, named, sizes.starts)
    numbers: Numbers = {
        "across": _with_intervals(
            [_summary(form, _in_runs(games, _plays([s], games))) for s in seeds]
        ),
        "classics": [_in_classics(tree, players) for players in seeds],
        "control_classics": [
            _play(named, tuple(s[:, k] for s in fixed)) for k in range(sizes.starts)
        ],
    }
    if tree == CENTIPEDE:
        few = fresh_games(sizes.fixed_games, form)
        alone = _in_runs(few, learn_fixed_games(control, few, 1))
        numbers["control"] = _summary(form, alone)
        numbers["difference"] = _difference(form, _in_runs(few, _plays(seeds, few)), alone)
    return numbers


def _plays(seeds: Sequence[Players], games: TreeBatch) -> Strategies:
    """`[games, seeds, moves]`."""
    return tuple(np.stack(s, 1) for s in zip(*(play(one, games) for one in seeds), strict=True))


def _in_runs(games: TreeBatch, profiles: Strategies) -> Measures:
    """The measures `[games, runs]` of the play `[games, runs, moves]`."""
    games = games[:, None]
    nash = measure_nash(games, profiles)
    return measure_sequential(games, profiles) | {"max_regret": nash["max_regret"]}


def _summary(form: TreeForm, measures: Measures) -> Numbers:
    """Over all games and runs."""
    flat = {key: values.reshape(-1, *values.shape[2:]) for key, values in measures.items()}
    return {"max_regret": mean(flat["max_regret"]), **summarise(form, flat)}


def _difference(form: TreeForm, first: Measures, second: Measures) -> Numbers:
    """By path, the mean over games of each one's difference, and its interval."""
    pairs = [
        [_summary(form, {k: v[game, None] for k, v in one.items()}) for one in (first, second)]
        for game in range(len(first["max_regret"]))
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


def _play(games: TreeBatch, profile: Strategies) -> Numbers:
    return {
        "strategies": [np.asarray(strategy).tolist() for strategy in profile],
        "max_regret": np.asarray(max_regret(games, profile)).tolist(),
        "set_regret": np.asarray(max_set_regret(games, profile)).tolist(),
    }
