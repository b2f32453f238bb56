"""Solves one game, and shows how trained networks play it.

nngames play --game=stag_hunt
nngames play --game=my_game.nfg --players=runs/quick_2x2/seed_0 --json
"""

import json
import sys

from absl import flags

import nngames
from experiments.cli import command
from nngames.errors import InputError
from nngames.games import CLASSICS
from nngames.games.shapes import Shape, shape_name
from nngames.players.weights import load_shipped, shipped_names
from nngames.report.play_json import players_answer, to_json
from nngames.report.play_text import to_text

_GAME = flags.DEFINE_string(
    "game",
    None,
    f"A .nfg, JSON, text, CSV, Markdown, LaTeX or .xlsx file, or one of: {', '.join(CLASSICS)}.",
)
_PLAYERS = flags.DEFINE_string(
    "players",
    None,
    "A run's folder, a weights file, a shipped name, or none. Default: shipped players that fit.",
)
_ROUNDS = command.count_flag("rounds", None, "Rounds for `any` or `joint_any` to think.", least=1)
_JSON = flags.DEFINE_bool("json", False, "Print one JSON object.")
_OUTPUT = flags.DEFINE_string("output", None, "Also write the game: .nfg, .json, .csv, .txt, .tex.")


def main(_: list[str]) -> None:
    if not _GAME.value:
        raise InputError(f"Give --game a file or one of: {', '.join(CLASSICS)}.")
    sys.set_int_max_str_digits(0)  # Exact equilibria can have thousands of digits.
    game = nngames.read_game(_GAME.value)
    players, source = _players(game.shape)
    if _OUTPUT.value:
        nngames.write_game(game, _OUTPUT.value)
    solution = nngames.solve(game)
    answer = players_answer(players, source, game, solution) if players else None
    if _JSON.value:
        print(json.dumps(to_json(game, solution, answer)))
    else:
        print(to_text(game, solution, answer))


def _players(shape: Shape) -> tuple[nngames.Players | None, str]:
    if _PLAYERS.value == "none":
        return None, ""
    size = shape_name(shape)
    names = ["joint_any"] if _ROUNDS.value else [size, f"joint_{size}", "joint_any"]
    source = _PLAYERS.value or next(name for name in names if name in shipped_names())
    players = nngames.load(source) if _PLAYERS.value else load_shipped(source)
    players.check_fits(shape)
    return players.with_rounds(_ROUNDS.value) if _ROUNDS.value else players, source


if __name__ == "__main__":
    command.run(main)
