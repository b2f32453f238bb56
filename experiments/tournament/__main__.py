"""Plays every pair of entrants on the same fresh two-player games, in both seats.

    nngames tournament [--entrants=3x3,level_2,logit,mine.py:play] [--shapes=3x3]

An entrant is shipped players, a run, a solver or rule, or a function from games to a profile.
`seed_1` and the like are networks that it trains first, with any --config.x=… overrides.
"""

import collections

import numpy as np
from absl import flags

from experiments.cli import command, devices, own_parts, studies
from experiments.tournament import study
from experiments.tournament.page import tournament_page
from nngames.analyses.analysis import RULE_GAMES
from nngames.evaluation import entrants
from nngames.evaluation.playing import check_fits_memory
from nngames.games.arrays import SolutionConcept
from nngames.games.shapes import Shape, parse_shapes, shape_name
from nngames.messages.errors import InputError
from nngames.players import shipped_names
from nngames.players.players import Players

_ENTRANTS = flags.DEFINE_list(
    "entrants",
    None,
    f"Shipped players, runs, file.py:name, seed_N, level_K, logit:PRECISION, or one of: "
    f"{', '.join(entrants.RULES)}. Default: a dozen of these.",
)
_SHAPES = flags.DEFINE_string(
    "shapes", "3x3", "Two-player shapes, up to 32x32. Results are pooled."
)
_SAMPLERS = flags.DEFINE_list(
    "samplers",
    None,
    "Classes of game, as in config.sampler. covariant:-1 gives zero-sum games, and covariant:1 "
    "common interests. Default: uniform,zero_sum,covariant:1,symmetric.",
)
_GAMES = command.count_flag("games", RULE_GAMES, "Games of each class and shape.", least=2)
_WORKDIR = flags.DEFINE_string("workdir", "runs/tournament", "The folder for the report and runs.")
flags.adopt_module_key_flags(devices)
_CONFIG = own_parts.config_flag()

_OTHERS = ["seed_1", "seed_2", "any", "trace", "logit", "regret_matching", "logit:2"]
_OTHERS += ["level_1", "level_2", "maxmin", "uniform"]
_MOST_ENTRANTS, _MOST_ACTIONS = 40, 32


def main(overrides: list[str]) -> None:
    devices.start()
    own_parts.enter(_CONFIG.value)
    folder, shapes = studies.folder(_WORKDIR.value), _shapes()
    names = _names(shapes)
    seeds = {name: seed for name in names.values() if (seed := study.seed_of(name)) is not None}
    if overrides and not seeds:
        command.refuse_argument(overrides[0])
    entrants.import_files(names.values())
    concepts = {name: entrants.find(name) for name in names.values() if name not in seeds}
    check_fits_memory(_GAMES.value * len(shapes) * len(names), max(shapes, key=np.prod))
    games = study.draw_games(_GAMES.value, shapes, _SAMPLERS.value)
    concepts |= study.trained(seeds, shapes, folder, overrides) if seeds else {}
    if not devices.finish():
        return
    results, left_out = study.measure(
        {label: concepts[name] for label, name in names.items()}, games
    )
    about = {"games": _GAMES.value, "shapes": list(map(shape_name, shapes)), "left_out": left_out}
    numbers = {"about": about, **results}
    who = {label: _identity(name, concepts[name]) for label, name in names.items()}
    question = who, list(games), about["shapes"], _GAMES.value, overrides
    studies.show(tournament_page(numbers), numbers, folder, not _WORKDIR.present, question)


def _identity(name: str, concept: SolutionConcept) -> str:
    """One name may stand for other weights, or other code, in the next tournament."""
    if entrants.names_code(name):
        return studies.identity(name.rpartition(":")[0])
    return concept.checksum if isinstance(concept, Players) else name


def _shapes() -> list[Shape]:
    shapes = list(dict.fromkeys(parse_shapes(_SHAPES.value)))
    for shape in shapes:
        if len(shape) != 2 or max(shape) > _MOST_ACTIONS:
            raise InputError(
                f"A tournament is for two players with up to {_MOST_ACTIONS} actions each, unlike "
                f"{shape_name(shape)}."
            )
    return shapes


def _names(shapes: list[Shape]) -> dict[str, str]:
    """Each entrant's name by its label, which numbers any copies."""
    shipped = [name for name in shipped_names() if [name] == list(map(shape_name, shapes))]
    listed = shipped + _OTHERS if _ENTRANTS.value is None else _ENTRANTS.value
    if not 1 <= len(listed) <= _MOST_ENTRANTS or not all(listed):
        raise InputError(f"Give --entrants from 1 to {_MOST_ENTRANTS} names, with commas between.")
    names, seen = {}, collections.Counter[str]()
    for name in listed:
        seen[name] += 1
        names[name if seen[name] == 1 else f"{name} #{seen[name]}"] = name
    return names


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
