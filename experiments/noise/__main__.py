"""How do networks play when each sees the payoffs with noise of its own?

    nngames noise [--noises=0.1,0.3] [--seeds=0,1,2] [--config.steps=1000 ...]

For each noise it trains a short `noisy_2x2` with linear regret and with the paper's squared regret,
each with and without an entropy bonus. A noise of 0 is the control.
"""

from absl import flags

from experiments.cli import command, devices, studies
from experiments.noise import study
from experiments.noise.page import noise_page
from nngames.analyses.analysis import RULE_GAMES

_WORKDIR = flags.DEFINE_string("workdir", "runs/noise", "The folder for the runs and the report.")
_NOISES = flags.DEFINE_list("noises", ["0", "0.03", "0.1", "0.3", "1"], "Deviations of the noise.")
_SEEDS = flags.DEFINE_list("seeds", ["0"], "Seeds of each run.")
_GAMES = command.count_flag("games", RULE_GAMES, "The number of test games.", least=1)
flags.adopt_module_key_flags(devices)


def main(overrides: list[str]) -> None:
    devices.start()
    folder, seeds = studies.folder(_WORKDIR.value), studies.numbers(_SEEDS, int)
    noises = studies.numbers(_NOISES, float)
    runs = studies.train(folder, study.groups(noises, overrides), seeds, overrides)
    if devices.finish():
        numbers = study.measure(runs, _GAMES.value)
        page = studies.page_of_reports(noise_page, numbers["runs"])
        question = sorted(noises), sorted(seeds), _GAMES.value, overrides
        studies.show(page, numbers, folder, not _WORKDIR.present, question)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
