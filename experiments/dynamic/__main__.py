"""Do networks that learn across dynamic games stop believing empty threats?

    nngames dynamic [--seeds=0,1,2] [--config.steps=1000 ...]

It trains a short `trees` recipe on four forms, with each kind of feedback. The control is the same
learner in one fixed game, from many starts.
"""

from absl import flags

from experiments.cli import command, devices, studies
from experiments.dynamic import page, study
from nngames.analyses.analysis import RULE_GAMES
from nngames.evaluation.playing import check_fits_memory

_WORKDIR = flags.DEFINE_string("workdir", "runs/dynamic", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", ["0", "1", "2"], "Seeds of each run.")
_GAMES = command.count_flag("games", RULE_GAMES, "The number of test games.", least=1)
_FIXED = command.count_flag("fixed_games", 1024, "Random centipedes for the control.", least=1)
_STARTS = command.count_flag("starts", 16, "The control's starts in each named game.", least=1)
flags.adopt_module_key_flags(devices)


def main(overrides: list[str]) -> None:
    devices.start()
    folder, seeds = studies.folder(_WORKDIR.value), studies.numbers(_SEEDS, int)
    groups = study.groups(overrides)
    for settings in groups.values():
        check_fits_memory(max(_GAMES.value, _FIXED.value * len(seeds)), settings.turns[0])
    runs = studies.train(folder, groups, seeds)
    if devices.finish():
        sizes = study.Sizes(_GAMES.value, _FIXED.value, _STARTS.value)
        numbers = study.measure(groups, runs, seeds, sizes)
        studies.show(page.page(numbers), numbers, folder)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
