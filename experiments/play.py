"""Solves one game exactly, and shows how trained networks play it.

python -m experiments.play --game=stag_hunt
python -m experiments.play --game=my_game.nfg --players=runs/quick_2x2/seed_0 --json
"""

import json
import logging
import sys

from absl import flags

import nngames
from experiments.cli import command
from nngames.errors import InputError
from nngames.evaluation.account import describe
from nngames.games import CLASSICS
from nngames.players.weights import load_shipped, shipped_names
from nngames.report.game import to_text
from nngames.solvers.exact.enumeration import LARGEST_SQUARE, can_enumerate

_GAME = flags.DEFINE_string(
    "game", None, f"A .nfg, JSON, CSV or text file, or one of: {', '.join(CLASSICS)}."
)
_PLAYERS = flags.DEFINE_string(
    "players",
    None,
    "A run's folder, a weights file, a shipped name, or none. Default: shipped players that fit.",
)
_JSON = flags.DEFINE_bool("json", False, "Print one JSON object.")


def main(_: list[str]) -> None:
    if not _GAME.value:
        raise InputError(f"Give --game a file or one of: {', '.join(CLASSICS)}.")
    sys.set_int_max_str_digits(0)  # Exact equilibria can have thousands of digits.
    game = nngames.read_game(_GAME.value)
    size = "{}x{}".format(*game.shape)
    if not can_enumerate(*game.shape):
        logging.getLogger("nngames").warning(
            f"Will not enumerate the equilibria of a {size} game: the limit is "
            f"{LARGEST_SQUARE}x{LARGEST_SQUARE}, or a thinner game as hard. Tracing one instead."
        )
    account = describe(game, *_players(size))
    print(json.dumps(account) if _JSON.value else to_text(account))


def _players(size: str) -> tuple[nngames.Players | None, str]:
    if _PLAYERS.value is None:
        name = next((name for name in (size, f"joint_{size}") if name in shipped_names()), "")
        return load_shipped(name) if name else None, name
    return None if _PLAYERS.value == "none" else nngames.load(_PLAYERS.value), _PLAYERS.value


if __name__ == "__main__":
    command.run(main)
