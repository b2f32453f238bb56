"""Compares networks that never saw a human choice, and other models, with people's choices.

    nngames people --data=FILE --workdir=DIR [--config.steps=1000 ...]
    nngames people --data=FILE --workdir=DIR --players=RUN

For each shape of game in the data it trains the paper's method at laptop scale, with snapshots.
With --players it trains nothing, and uses those players in the games that they can play.
"""

from pathlib import Path

from absl import flags

import nngames
from experiments.cli import command, devices, studies
from experiments.people import study
from experiments.people.page import people_page
from nngames.errors import InputError
from nngames.formats.choices import read_choices

_DATA = flags.DEFINE_string("data", None, "Games and choices: see docs/findings/people.md.")
_WORKDIR = flags.DEFINE_string("workdir", "runs/people", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", list(map(str, range(20))), "Seeds of the networks.")
_PLAYERS = flags.DEFINE_list(
    "players", [], "Runs, weights files or shipped names to use instead. Each counts as a seed."
)
_SHUFFLE = flags.DEFINE_bool("shuffle", False, "Deal the choices to other games, as a check.")
flags.adopt_module_key_flags(devices)


def main(overrides: list[str]) -> None:
    from experiments.people import comparison, sample  # These are slow to import.

    if not _DATA.value:
        raise InputError("Give --data a file of games and choices.")
    if _PLAYERS.value and (overrides or _SEEDS.present):
        raise InputError("With --players nothing is trained. Leave out --seeds and --config.")
    devices.start()
    folder, seeds = studies.folder(_WORKDIR.value), studies.numbers(_SEEDS, int)
    given = {name: nngames.load(name) for name in _PLAYERS.value if name}
    cases, shapes, left_out = study.usable(read_choices(_DATA.value), list(given.values()))
    data = sample.Sample(cases).shuffled() if _SHUFFLE.value else sample.Sample(cases)
    comparison.check_sample(data)
    runs = {} if given else studies.train(folder, study.groups(shapes, overrides), seeds)
    if devices.finish():
        players = study.as_trained(list(given.values())) if given else study.snapshots(runs, folder)
        numbers = comparison.compare(data, players)
        numbers["about"] |= {
            "data": Path(_DATA.value).name,
            "players": list(given),
            "shuffled": _SHUFFLE.value,
            "left_out": left_out,
        }
        studies.show(people_page(numbers), numbers, folder)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
