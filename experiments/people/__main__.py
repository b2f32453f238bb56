"""Compares networks that never saw a human choice, and other models, with people's choices.

    nngames people --data=FILE --workdir=DIR [--config.steps=1000 ...]
    nngames people --data=FILE --workdir=DIR --players=RUN

For each shape of game in the data it trains the paper's method at laptop scale, with snapshots.
With --players it trains nothing, and uses those players in the games that they can play.
"""

from pathlib import Path
from typing import Any

from absl import flags

import nngames
from experiments.cli import command, devices, studies
from experiments.people import study
from experiments.people.page import people_page
from nngames.formats.choices import read_choices
from nngames.messages.errors import InputError
from nngames.report.collapsed_seeds import WITHOUT, Count, beside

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
    runs = {} if given else studies.train(folder, study.groups(shapes, overrides), seeds, overrides)
    if not devices.finish():
        return
    players = study.as_trained(list(given.values())) if given else study.snapshots(runs, folder)
    about = {
        "data": Path(_DATA.value).name,
        "players": list(given),
        "shuffled": _SHUFFLE.value,
        "left_out": left_out,
    }
    numbers = comparison.compare(data, players)
    # A seed counts as collapsed if its networks for any shape have.
    sources: Any = [[name] for name in given] or zip(*runs.values(), strict=True)
    collapsed = [any(map(studies.has_collapsed, of_seed)) for of_seed in sources]
    numbers["about"] |= about | {"collapsed": sum(collapsed)}
    without = None
    if any(collapsed) and not all(collapsed):
        left = [seed for seed, has in zip(players, collapsed, strict=True) if not has]
        numbers[WITHOUT] = comparison.compare(data, left)
        numbers[WITHOUT]["about"] |= about
        without = people_page(numbers[WITHOUT])
    page = beside(people_page(numbers), without, {"": Count(sum(collapsed), len(collapsed))})
    networks = [each.checksum for each in given.values()] or (sorted(seeds), overrides)
    question = studies.identity(_DATA.value), networks, _SHUFFLE.value
    studies.show(page, numbers, folder, not _WORKDIR.present, question)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
