"""Solves one game, and shows how trained networks play it.

nngames play --game=stag_hunt
nngames play --game=beer_quiche
nngames play --game=my_game.nfg --players=runs/quick_2x2/seed_0 --json
"""

import atexit
import json
import os

from absl import flags

import nngames
from experiments.cli import command, own_parts
from nngames.games import CLASSICS, TREES
from nngames.games.forms import Form, form_name
from nngames.messages.errors import InputError
from nngames.players.weights import load_shipped, shipped_names
from nngames.report.answer import players_answer, to_text
from nngames.solvers.single.tree import solve_tree

_NAMES = ", ".join([*CLASSICS, *TREES])
_GAME = flags.DEFINE_string(
    "game",
    None,
    f"A .nfg, .efg, JSON, text, CSV, Markdown, LaTeX or .xlsx file, or one of: {_NAMES}.",
)
_PLAYERS = flags.DEFINE_string(
    "players",
    None,
    "A run's folder, a weights file, a shipped name, or none. Default: shipped players that fit.",
)
_ROUNDS = command.count_flag(
    "rounds", None, "Rounds for `any` or `joint_any` to refine its play.", least=1
)
_JSON = flags.DEFINE_bool("json", False, "Print one JSON object.")
_OUTPUT = flags.DEFINE_string(
    "output",
    None,
    "Also write the game: .nfg, .efg, .json, .tex, or one profile to a line as .csv or .txt. It "
    "replaces no file.",
)
_CONFIG = own_parts.config_flag()


def main(_: list[str]) -> None:
    if not _GAME.value:
        raise InputError(f"Give --game a file or one of: {_NAMES}.")
    own_parts.enter(_CONFIG.value)
    game = nngames.read_game(_GAME.value)
    players, source = _players(game.form if isinstance(game, nngames.GameTree) else game.shape)
    if _OUTPUT.value:
        nngames.write_game(game, _OUTPUT.value)
    solution = (
        solve_tree(game, give_up_early=True)
        if isinstance(game, nngames.GameTree)
        else nngames.solve(game)
    )
    answer = players_answer(players, source, solution) if players else None
    if _JSON.value:
        from nngames.report.solution_json import to_json  # It imports every reader and writer.

        print(json.dumps(to_json(solution, answer)), flush=True)
    else:
        print(to_text(solution, answer), flush=True)
    atexit.register(os._exit, 0)  # Unloading JAX would take a tenth of the command's time.


def _players(form: Form) -> tuple[nngames.Players | None, str]:
    size = form_name(form, "x")
    names = [size, f"joint_{size}", "joint_any"] if isinstance(form, tuple) else [size]
    fitting = (n for n in (["joint_any"] if _ROUNDS.value else names) if n in shipped_names())
    if (source := _PLAYERS.value or next(fitting, "none")) == "none":
        return None, ""
    players = nngames.load(source) if _PLAYERS.value else load_shipped(source)
    players.check_fits(form)
    return players.with_rounds(_ROUNDS.value) if _ROUNDS.value else players, source


if __name__ == "__main__":
    command.run(main)
