"""The file of a person's choices, in the plain CSV form that `nngames people` reads.

The further columns say what the networks did, so that the file alone restores a score. A hidden
file beside it holds the game that awaits a choice.
"""

import contextlib
import csv
import dataclasses
import functools
import io
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import filelock
import numpy as np

from nngames.formats.choices import MOST_GAMES, MOST_MEGABYTES, PLAIN
from nngames.formats.grid import label
from nngames.formats.writing import as_spreadsheet_text
from nngames.games.shapes import Shape
from nngames.messages.errors import InputError
from nngames.system import storage

FORMAT_VERSION = 1
WAITING_FORMAT_VERSION = 1
_HEADINGS = [*PLAIN, "match", "players", "players_chose", "network_probability", "format_version"]
_SECONDS_TO_WAIT = 5


@dataclasses.dataclass(frozen=True, eq=False)
class Round:
    """One game of a match, in which the person chooses a row."""

    name: str
    match: int
    payoffs: np.ndarray  # Whole numbers, [2, rows, cols].
    players: str
    col: int  # Drawn before the person chooses.
    network: list[float]  # How the players' own row network would have played.
    row: int | None = None

    @property
    def shape(self) -> Shape:
        return self.payoffs.shape[1:]


@dataclasses.dataclass(frozen=True)
class ChoiceFile:
    path: Path

    def read(self) -> list[Round]:
        return list(_parse(self._content(), self.path))

    def add(self, played: Round) -> None:
        """What is there stays, byte for byte, despite other writers or a crash."""
        with self._locked():
            content = self._content()
            stored = _parse(content, self.path)
            if any(earlier.name == played.name for earlier in stored):
                return
            added = "".join(",".join(map(str, line)) + "\n" for line in _lines(played)).encode()
            is_full = len(content) + len(added) > MOST_MEGABYTES << 20
            if is_full or len(stored) >= MOST_GAMES:
                raise InputError(
                    f"{self.path} is full. Start the page with another --choices file."
                )
            start = content or ",".join(_HEADINGS).encode()
            whole = start.removesuffix(b"\n") + b"\n" + added
            storage.write_atomically(self._target, whole)

    def read_waiting(self) -> tuple[Round | None, list[str]]:
        """The game that was drawn last, and the names of the requests that began matches."""
        if not self._waiting.exists():
            return None, []
        try:
            fields = storage.read_json(self._waiting, WAITING_FORMAT_VERSION)
            request, payoffs = fields.pop("request"), np.array(fields.pop("payoffs"), int)
            return Round(payoffs=payoffs, **fields), str.split(request)
        except (storage.Damaged, KeyError, TypeError):
            raise InputError(
                f"{self._waiting} is damaged. Remove it: it holds none of your choices."
            ) from None

    def write_waiting(self, game: Round, requests: list[str]) -> None:
        request = " ".join(requests)
        fields = dataclasses.asdict(game) | {"payoffs": game.payoffs.tolist(), "request": request}
        with self._locked():
            storage.write_json(self._waiting, fields, WAITING_FORMAT_VERSION)

    @property
    def _waiting(self) -> Path:
        return self._target.with_name(f".{self._target.name}.match.json")

    @property
    def _target(self) -> Path:
        """A symbolic link stays one, and all links to a file share its lock."""
        return Path(os.path.realpath(self.path))

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        lock = self._target.with_name(f".{self._target.name}.lock")
        try:
            self._target.parent.mkdir(parents=True, exist_ok=True)
            with filelock.FileLock(lock, timeout=_SECONDS_TO_WAIT):
                yield
        except OSError as error:
            raise InputError(
                f"Nothing could be saved in {self.path}: {error.strerror or 'it is in use'}. "
                "Close any program that has it open, or give --choices another file."
            ) from None

    def _content(self) -> bytes:
        return self.path.read_bytes() if self.path.exists() else b""


@functools.lru_cache(maxsize=1)
def _parse(content: bytes, path: Path) -> list[Round]:
    try:
        reader = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        lines = list(reader)
        if content and reader.fieldnames != _HEADINGS:
            raise ValueError("other headings")
        for version in {line["format_version"] for line in lines}:
            storage.check_version(version, FORMAT_VERSION, path)
        by_game = itertools.groupby(lines, lambda line: line["game"])
        return [_round(name, list(cells)) for name, cells in by_game]
    except InputError:
        raise
    except (ValueError, TypeError, csv.Error):
        raise InputError(
            f"{path} is not as the page wrote it, so it is left alone. Give --choices another file."
        ) from None


def _lines(played: Round) -> Iterator[list[object]]:
    for i, j in np.ndindex(played.payoffs.shape[1:]):
        cell = [played.name, i + 1, j + 1, *played.payoffs[:, i, j], int(i == played.row), ""]
        about = [played.match, as_spreadsheet_text(played.players), played.col + 1]
        yield [*cell, *about, f"{played.network[i]:.6f}", FORMAT_VERSION]


def _round(name: str, lines: list[dict[str, str]]) -> Round:
    shape = int(lines[-1]["row"]), int(lines[-1]["col"])
    numbers = [[int(line[key]) for line in lines] for key in ("row_payoff", "col_payoff")]
    payoffs, first, rows = np.reshape(numbers, (2, *shape)), lines[0], lines[:: shape[1]]
    in_order = [(int(x["row"]) - 1, int(x["col"]) - 1) for x in lines] == list(np.ndindex(shape))
    if not in_order or not 0 <= (col := int(first["players_chose"]) - 1) < shape[1]:
        raise ValueError("an edited game")
    network = [float(line["network_probability"]) for line in rows]
    row = [line["row_count"] for line in rows].index("1")
    return Round(name, int(first["match"]), payoffs, label(first["players"]), col, network, row)
