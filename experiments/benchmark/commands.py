"""The part of the benchmark that times whole commands, beside a bare import of JAX."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from experiments.benchmark.parts import table
from nngames.formats.writing import write_game
from nngames.games.single.game import Game
from nngames.report.table import Table

_IMPORT = "import jax"


def start(rounds: int) -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as folder:
        three_players = Path(folder) / "game.nfg"
        write_game(_volunteers_dilemma(), three_players)
        commands = {
            _IMPORT: ["-c", _IMPORT],
            "nngames --help": ["-m", "nngames", "--help"],
            "play, 2×2": ["-m", "nngames", "play", "--game=stag_hunt"],
            "play, 2×2×2": ["-m", "nngames", "play", f"--game={three_players}"],
        }
        times = [
            {name: _cold_and_warm(words) for name, words in commands.items()} for _ in range(rounds)
        ]
    medians = {
        name: [statistics.median(of_round[name][i] for of_round in times) for i in range(2)]
        for name in commands
    }
    yield table(
        "Whole commands, with an empty and with a warm compilation cache",
        ["Empty, s", "Warm, s", f"Warm, × {_IMPORT}"],
        {
            name: [f"{cold:.2f}", f"{warm:.2f}", f"{warm / medians[_IMPORT][1]:.2f}"]
            for name, (cold, warm) in medians.items()
        },
    )


def _volunteers_dilemma() -> Game:
    """It has several equilibria, so that `play` must follow both of its paths."""
    volunteers = np.indices((2, 2, 2)) == 0
    return Game.from_payoffs(4 * volunteers.any(0) - volunteers)


def _cold_and_warm(words: list[str]) -> list[float]:
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": cache}
        for _ in range(2):
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, *words], env=environment, capture_output=True, check=True
            )
            seconds.append(time.perf_counter() - began)
    return seconds
