"""The `nngames COMMAND …` program, which is `python -m experiments.COMMAND …` from any folder."""

import gc
import importlib.metadata
import importlib.util
import os
import runpy
import sys
from pathlib import Path

from nngames.messages.errors import InputError, check_name

COMMANDS = {
    "play": "Solve one game, and see how trained networks play it",
    "explore": "Edit games and play against the networks, in your browser",
    "train": "Train players from a config, and report on them",
    "sweep": "The same for several seeds, over a grid of any settings",
    "compare": "Compare runs, sweeps or weights files, in a table and figures",
    "evaluate": "Report on a run or a sweep",
    "replicate": "Reproduce every table and figure of the paper",
    "rules": "Find which rule of selection the networks follow",
    "noise": "Train on payoffs seen with noise, over a range of noise",
    "people": "Compare networks and other models with human choices",
    "dynamic": "Test whether networks believe empty threats in dynamic games",
    "tournament": "Play networks, solvers and rules against each other",
    "frontier": "Plot accuracy against compute",
    "benchmark": "Measure speed and memory beside other tools",
}


def main() -> None:
    name, *arguments = sys.argv[1:] or ["help"]
    if name in ("help", "-h", "--help"):
        listed = (f"  {command:<10} {about}" for command, about in COMMANDS.items())
        print("Usage: nngames COMMAND [--flag=value ...]", *listed, sep="\n")
        print("`nngames COMMAND --help` lists a command's flags.")
        return
    if name == "--version":
        print(importlib.metadata.version("nngames"))
        return
    try:
        check_name("command", name, COMMANDS)
    except InputError as error:
        sys.exit(f"Error: {error}")
    gc.disable()  # Imports make no garbage. The command turns it on again when it starts.
    _import_own_experiments()
    sys.argv[1:] = arguments
    runpy.run_module(f"experiments.{name}", run_name="__main__", alter_sys=True)


def _import_own_experiments() -> None:
    """Ours come first, whatever the path holds. A user's config can still import its neighbours."""
    ours = Path(__file__).parents[1] / "experiments"
    folders = [str(ours), os.path.abspath("experiments")]
    spec = importlib.util.spec_from_file_location(
        "experiments", ours / "__init__.py", submodule_search_locations=folders
    )
    assert spec
    sys.modules["experiments"] = importlib.util.module_from_spec(spec)
    sys.path.append(os.getcwd())


if __name__ == "__main__":
    main()
