"""Do networks that learn across dynamic games stop believing empty threats?

    nngames dynamic [--seeds=0,1,2] [--config.steps=1000 ...]

It trains a short `trees` recipe on four forms, with each kind of feedback. The control is the same
learner in one fixed game, from many starts.
"""

import functools
import logging
from pathlib import Path

from absl import flags

import nngames
from experiments.cli import command, configs, devices, study
from nngames import machine
from nngames.analyses.analysis import RULE_GAMES
from nngames.analyses.studies import dynamic, dynamic_page
from nngames.errors import InputError
from nngames.evaluation.playing import check_fits_memory
from nngames.evaluation.statistics import Numbers
from nngames.training.feedback import FEEDBACK
from nngames.training.fixed_game import learn_fixed_games
from nngames.training.settings import Settings

_WORKDIR = flags.DEFINE_string("workdir", "runs/dynamic", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", ["0", "1", "2"], "Seeds of each run.")
_GAMES = command.count_flag("games", RULE_GAMES, "The number of test games.", least=1)
_FIXED = command.count_flag("fixed_games", 1024, "Random centipedes for the control.", least=1)
_STARTS = command.count_flag("starts", 16, "The control's starts in each named game.", least=1)
flags.adopt_module_key_flags(devices)

_SHORT = ["--config.steps=20000", "--config.network.depth=4", "--config.network.width=64"]
_CONTROL_SHARE = 10  # One game needs this many times fewer steps.
_CONTROL_PLAYS = 32  # In a step. With exact feedback, more copies of one game would add nothing.


def main(overrides: list[str]) -> None:
    devices.start()
    folder, seeds = study.folder(_WORKDIR.value), study.numbers(_SEEDS, int)
    groups = {
        (tree, feedback): _settings(tree, feedback, overrides)
        for tree in dynamic.QUESTIONS
        for feedback in FEEDBACK
    }
    for settings in groups.values():
        check_fits_memory(max(_GAMES.value, _FIXED.value * len(seeds)), settings.turns[0])
    runs = {key: [folder / "_".join(key) / f"seed_{seed}" for seed in seeds] for key in groups}
    study.train(
        {
            path: settings.with_fields({"seed": seed})
            for key, settings in groups.items()
            for path, seed in zip(runs[key], seeds, strict=True)
        }
    )
    if devices.finish():
        numbers: Numbers = {
            tree: {"logit": dynamic.in_classics(tree, nngames.logit)} for tree in dynamic.QUESTIONS
        }
        for (tree, feedback), settings in groups.items():
            logging.getLogger("nngames").info(f"Testing {tree} with {feedback}, and its control")
            numbers[tree][feedback] = _measure(tree, settings, runs[tree, feedback])
        sizes = {"games": _GAMES.value, "fixed_games": _FIXED.value, "starts": _STARTS.value}
        steps = {"steps": settings.steps, "control_steps": _control(settings).steps}
        numbers["about"] = {"seeds": seeds, **sizes, **steps}
        study.show(dynamic_page.page(numbers), numbers, folder)


def _settings(tree: str, feedback: str, overrides: list[str]) -> Settings:
    fixed = [f"--config.tree={tree}", f"--config.loss.feedback={feedback}"]
    settings = configs.load("trees", [*_SHORT, *fixed, *overrides])
    if settings.form != nngames.games.TREES[tree].form or settings.loss.feedback != feedback:
        raise InputError("This command chooses tree and loss.feedback itself. Leave them out.")
    return settings


def _control(settings: Settings) -> Settings:
    plays = _CONTROL_PLAYS if settings.loss.feedback == "played" else 1
    steps = max(settings.steps // _CONTROL_SHARE, 1)
    fields = {"optimizer.warmup_steps": settings.optimizer.warmup_steps // _CONTROL_SHARE}
    return settings.with_fields({"steps": steps, "batch_size": plays, **fields})


def _measure(tree: str, settings: Settings, paths: list[Path]) -> Numbers:
    learn = functools.partial(learn_fixed_games, _control(settings), threads=machine.cores())
    seeds = list(map(nngames.load, paths))
    return dynamic.measure(tree, seeds, _GAMES.value, learn, _STARTS.value, _FIXED.value)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
