"""Opens a page on which you can edit games, and play against the networks.

    nngames explore [--players=runs/quick_2x2/seed_0,any] [--port=8765] [--nobrowser]

Only this computer can reach it. Ctrl-C stops it.
"""

import contextlib
import os
import webbrowser

from absl import flags

import nngames
from experiments.cli import command
from nngames.explorer import server
from nngames.explorer.choices import ChoiceFile
from nngames.explorer.roster import Roster
from nngames.messages.errors import InputError
from nngames.players.weights import load_shipped, shipped_names
from nngames.system.storage import local_path

_PORT = flags.DEFINE_integer("port", 8765, "0 takes a free one.", lower_bound=0, upper_bound=65535)
_BROWSER = flags.DEFINE_bool("browser", True, "Open the page in your browser.")
_PLAYERS = flags.DEFINE_list(
    "players", [], "Runs, weights files or shipped names. Default: all shipped ones that fit."
)
_CHOICES = flags.DEFINE_string(
    "choices", "runs/choices.csv", "The file for your choices in matches."
)


def main(_: list[str]) -> None:
    with server.listen(_PORT.value) as listener:
        choices = ChoiceFile(local_path(_CHOICES.value))
        choices.read()  # Refuses now a file that is not ours.
        running = server.make_server(listener, _roster(), choices)
        address = f"http://{server.HOST}:{running.port}/"
        print(f"Open {address} in your browser. Ctrl-C stops the page.", flush=True)
        if _BROWSER.value:
            server.in_background(webbrowser.open, address)
        with contextlib.suppress(KeyboardInterrupt):
            running.serve_forever()
    os._exit(0)  # A normal exit would crash in a thread that is compiling. Choices are on the disk.


def _roster() -> Roster:
    given = {source: nngames.load(source) for source in _PLAYERS.value}
    for source, players in given.items():
        if not Roster.suits(players):
            raise InputError(f"{source} plays no matrix games of two players. Leave it out.")
    if given:
        return Roster(given)
    # The first that fit a game are the ones that `play` would choose.
    first = ["2x2", "3x3", "4x4", "5x5", "joint_any"]
    shipped = {name: load_shipped(name) for name in dict.fromkeys([*first, *shipped_names()])}
    return Roster({name: players for name, players in shipped.items() if Roster.suits(players)})


if __name__ == "__main__":
    command.run(main)
