"""Which rule do the networks follow in 3×3 games with several equilibria, and since when?

    nngames rules [--seeds=0,1,2] [--config.steps=1000 ...]

It trains the paper's method at laptop scale, and our recipe, keeping snapshots on the way.
"""

from absl import flags

from experiments.cli import command, devices, studies
from experiments.rules import study
from experiments.rules.page import rules_page
from nngames.analyses.analysis import RULE_GAMES

_WORKDIR = flags.DEFINE_string("workdir", "runs/rules", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", ["0", "1", "2"], "Seeds of each method.")
_GAMES = command.count_flag("games", RULE_GAMES, "The number of test games.", least=1)
flags.adopt_module_key_flags(devices)


def main(overrides: list[str]) -> None:
    devices.start()
    folder, seeds = studies.folder(_WORKDIR.value), studies.numbers(_SEEDS, int)
    runs = studies.train(folder, study.groups(overrides), seeds, overrides)
    if devices.finish():
        numbers = study.measure(runs, _GAMES.value)
        page = studies.page_of_reports(rules_page, numbers["runs"])
        question = sorted(seeds), _GAMES.value, overrides
        studies.show(page, numbers, folder, not _WORKDIR.present, question)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
