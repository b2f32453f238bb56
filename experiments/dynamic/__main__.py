"""Do networks that learn across dynamic games stop believing empty threats?

    nngames dynamic [--seeds=0,1,2] [--config.steps=1000 ...]

It trains a short `trees` recipe on four forms, with each kind of feedback. The control is the same
learner in one fixed game, from many starts.
"""

from itertools import filterfalse

from absl import flags

from experiments.cli import command, devices, studies
from experiments.dynamic import page, study
from nngames.analyses.analysis import RULE_GAMES
from nngames.evaluation.playing import check_fits_memory
from nngames.report.collapsed_seeds import WITHOUT, Count, beside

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
        check_fits_memory(max(_GAMES.value, _FIXED.value * len(seeds)), settings.form_cycle[0])
    runs = studies.train(folder, groups, seeds, overrides)
    if devices.finish():
        sizes = study.Sizes(_GAMES.value, _FIXED.value, _STARTS.value)
        numbers = study.measure(groups, runs, seeds, sizes)
        left = {k: list(filterfalse(studies.has_collapsed, group)) for k, group in runs.items()}
        counts = {name: Count(len(seeds) - len(group), len(seeds)) for name, group in left.items()}
        numbers["about"]["collapsed"] = {name: count.collapsed for name, count in counts.items()}
        if left != runs and all(left.values()):
            numbers[WITHOUT] = study.measure(groups, left, seeds, sizes)
        without = page.page(numbers[WITHOUT]) if WITHOUT in numbers else None
        shown = beside(page.page(numbers), without, counts)
        question = sorted(seeds), sizes, overrides
        studies.show(shown, numbers, folder, not _WORKDIR.present, question)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
