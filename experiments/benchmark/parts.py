"""What the benchmark compares. Each part gives tables."""

import contextlib
import logging
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from experiments.benchmark.timing import Contender, Timing, race
from experiments.cli import configs
from nngames.evaluation.playing import TEST_GAMES, fresh_games
from nngames.games.arrays import batched
from nngames.players.weights import load_shipped
from nngames.report.table import Row, Table
from nngames.runs.validation import next_logged_step
from nngames.system import backend
from nngames.training.cost import step_flops
from nngames.training.settings import Settings


def _cases(*names: str) -> dict[str, Settings]:
    """Shipped configs by name, and `online`: batch size 1 with a 4×64 network."""
    small = ["--config.network.depth=4", "--config.network.width=64"]
    online = configs.load("robustness:online", small)
    return {name: online if name == "online" else configs.load(name) for name in names}


def table(title: str, header: list[str], rows: dict[str, list[str]]) -> Table:
    return Table("benchmark", title, "", header, [Row(*row) for row in rows.items()])


def _megabytes(timing: Timing) -> str:
    return f"{timing.peak_bytes / 1e6:,.0f}"


def has_accelerator() -> bool:
    return backend.is_accelerator(backend.default_device())


def _pytorch(arguments: dict[str, Any], **options: bool) -> Contender:
    """PyTorch on the device that JAX uses."""
    device = {"device": "cuda" if has_accelerator() else "cpu"}
    return Contender("pytorch.steps", arguments | device | options, "torch")


def step(rounds: int) -> Iterator[Table]:
    products = {
        f"{library} product {size}": Contender(
            "ours.matrix_product", {"library": library, "size": size}
        )
        for library in (["jax"] if has_accelerator() else ["numpy", "jax"])
        for size in ([8192] if has_accelerator() else [1024, 2048])
    }
    peak = max(
        2 * products[name].arguments["size"] ** 3 / timing.seconds
        for name, timing in race(products, rounds).items()
    )
    for case, settings in _cases("baseline_2x2", "baseline_3x3", "online").items():
        config = {"config": settings.to_dict()}
        halved = {"config": settings.with_fields({"network.dtype": "bfloat16"}).to_dict()}
        contenders = {
            "nngames": Contender("ours.steps", config),
            "nngames, one device": Contender("ours.steps", {**config, "n_devices": 1}),
            "nngames, bfloat16": Contender("ours.steps", halved),
            "PyTorch, eager": _pytorch(config),
            "PyTorch, compiled": _pytorch(config, compiled=True),
        }
        timings, flops = race(contenders, rounds), step_flops(settings)
        yield table(
            f"One step of {case} (best float32 matrix product: {peak / 1e9:.0f} GFLOP/s)",
            ["ms", "× nngames", "GFLOP/s", "Of the best", "First step, s", "Peak MB"],
            {
                name: [
                    f"{t.seconds * 1e3:.3f}",
                    f"{t.seconds / timings['nngames'].seconds:.2f}",
                    f"{flops / t.seconds / 1e9:.1f}",
                    f"{flops / t.seconds / peak:.0%}",
                    f"{t.first:.1f}",
                    _megabytes(t),
                ]
                for name, t in timings.items()
            },
        )
    yield from _trained_step(rounds)


def own_games(rounds: int) -> Iterator[Table]:
    rows = {}
    with stored_games(10**6, 3) as path:
        for case, settings in _cases("quick_3x3", "baseline_3x3").items():
            contenders = {
                f"{case}, {source}": Contender(
                    "ours.steps", {"config": settings.to_dict(), "games": games}
                )
                for source, games in [("sampler", ""), ("file", path)]
            }
            fresh, own = (timing.seconds for timing in race(contenders, rounds).values())
            rows[case] = [f"{fresh * 1e3:.3f}", f"{own * 1e3:.3f}", f"{fresh / own:.0%}"]
    header = ["Sampler, ms", "File, ms", "Share of the sampler's speed"]
    yield table("One step on a file of a million 3×3 games", header, rows)


def _trained_step(rounds: int) -> Iterator[Table]:
    trained = load_shipped("paper_2x2")
    start: dict[str, Any] = {
        "config": Settings.from_config(trained.config).to_dict(),
        "players": "paper_2x2",
    }
    whole = start | {"config": start["config"] | {"skip_saturated": False}}
    contenders = {
        "nngames": Contender("ours.steps", start),
        "nngames, skip_saturated=False": Contender("ours.steps", whole),
        "PyTorch, eager": _pytorch(start),
        "PyTorch, eager, no denormals": _pytorch(start, flush=True),
    }
    timings = race(contenders, rounds)
    yield table(
        f"One step of baseline_2x2 from paper_2x2, at step {trained.step:,}",
        ["ms", "× nngames", "First step, s"],
        {
            name: [
                f"{t.seconds * 1e3:.3f}",
                f"{t.seconds / timings['nngames'].seconds:.2f}",
                f"{t.first:.1f}",
            ]
            for name, t in timings.items()
        },
    )


def sweep(rounds: int) -> Iterator[Table]:
    rows, seeds = {}, 32 if has_accelerator() else 4
    for case, settings in _cases("online", "quick_2x2", "baseline_2x2").items():
        contenders = {
            f"{case}, {runs} together": Contender(
                "ours.steps", {"config": settings.to_dict(), "runs": runs}
            )
            for runs in (1, 2, seeds)
        }
        alone, pair, many = (t.seconds for t in race(contenders, rounds).values())
        gains = (2 * alone / pair, seeds * alone / many)
        rows[case] = [f"{alone * 1e3:.3f}", *(f"{gain:.2f}" for gain in gains)]
    header = ["ms a step, alone", "Gain, 2 seeds", f"Gain, {seeds} seeds"]
    yield table("Seeds in one program against one after another", header, rows)


def population(rounds: int) -> Iterator[Table]:
    rows, size = {}, 8
    for case, settings in _cases("quick_2x2", "quick_3x3", "baseline_2x2").items():
        contenders = {
            f"{case}, population {members}": Contender(
                "ours.steps", {"config": settings.to_dict() | {"population": members}}
            )
            for members in (1, size)
        }
        pair, many = (timing.seconds for timing in race(contenders, rounds).values())
        rows[case] = [f"{pair * 1e3:.3f}", f"{many * 1e3:.3f}", f"{many / pair:.1f}"]
    header = ["One pair, ms", f"{size} in each role, ms", "Times as long"]
    yield table("A step of a population", header, rows)


def overhead(rounds: int) -> Iterator[Table]:
    rows = {}
    for case, settings in _cases("baseline_2x2", "baseline_3x3").items():
        contenders = {
            f"{case}, {kind}": Contender(f"ours.{kind}", {"config": settings.to_dict()})
            for kind in ("steps", "measurements", "checkpoints")
        }
        update, measure, save = (t.seconds for t in race(contenders, rounds).values())
        rows[case] = [f"{seconds * 1e3:.1f}" for seconds in (update, measure, save)]
        for steps in (2**17, settings.steps):
            lines, at = 0, 0
            while at < steps:
                lines, at = lines + 1, next_logged_step(at, steps)
            extra = lines * measure + steps // settings.checkpoint_every * (measure + save)
            rows[case].append(f"{extra / (extra + steps * update):.2%}")
    header = ["Step, ms", "Metrics, ms", "Checkpoint, ms", "Of 2^17 steps", "Of the full run"]
    yield table("What logging and saving cost, and their share by count", header, rows)


def solvers(rounds: int) -> Iterator[Table]:
    ours, peers = ("equilibria", "trace"), ("quantecon", "pygambit", "nashpy")
    for n in (3, 5):
        with stored_games(TEST_GAMES, n) as path:
            contenders = {name: solver(name, path) for name in ours}
            contenders |= {peer: Contender(f"peers.{peer}", {"path": path}, peer) for peer in peers}
            timings = race(contenders, rounds)
        totals = {
            name: t.seconds * (1 if name in ours else TEST_GAMES) for name, t in timings.items()
        }
        yield table(
            f"{TEST_GAMES:,} games of size {n}×{n} (peers on a sample)",
            ["µs a game", "× equilibria", "All games, s", "Set-up and compiling, s", "Peak MB"],
            {
                name: [
                    f"{totals[name] / TEST_GAMES * 1e6:,.2f}",
                    f"{totals[name] / totals['equilibria']:,.1f}",
                    f"{totals[name]:,.2f}",
                    f"{t.first - t.seconds:.1f}",
                    _megabytes(t),
                ]
                for name, t in timings.items()
            },
        )


def against_cpu(rounds: int) -> Iterator[Table]:
    """Games and results lie on the host, so the accelerator's times include moving them."""
    if not has_accelerator():
        logging.getLogger("nngames").info("Left out against_cpu, which needs an accelerator.")
        return
    rows = {}
    with stored_games(2**20, 3) as path:
        for name in ("equilibria", "logit"):
            ours = solver(name, path)
            pair = {name: ours, f"{name}, on the CPU": ours._replace(on_cpu=True)}
            fast, slow = (timing.seconds for timing in race(pair, rounds).values())
            rows[name] = [f"{fast:.3f}", f"{slow:.3f}", f"{slow / fast:.1f}"]
    yield table("2^20 games of size 3×3", ["Accelerator, s", "CPU, s", "Times as fast"], rows)


def correlated(rounds: int) -> Iterator[Table]:
    with stored_games(1024, 3) as path:
        loop = Contender("peers.linprog", {"path": path})
        ours, theirs = race({"ours": solver("correlated", path), "SciPy": loop}, rounds).values()
    times = ours.seconds / 1024, theirs.seconds
    row = [*(f"{seconds * 1e6:,.1f}" for seconds in times), f"{times[1] / times[0]:,.0f}"]
    header = ["µs a game", "A loop over linprog, µs", "Times as fast"]
    yield table("Correlated equilibria of 1,024 games", header, {"3×3": row})


def memory(_: int) -> Iterator[Table]:
    rows = {}
    for n, power in [(3, 20), (5, 17)]:
        with stored_games(2**power, n) as path:
            for name in ("equilibria", "trace", "dominance"):
                label = f"{name}, 2^{power} of {n}×{n}"
                once = solver(name, path)._replace(units=1)
                rows[label] = [_megabytes(race({label: once}, 1)[label])]
    yield table("Peak memory of the process, with the games and the result", ["MB"], rows)


def solver(name: str, path: str) -> Contender:
    return Contender("ours.solver", {"name": name, "path": path})


@contextlib.contextmanager
def stored_games(count: int, n: Any) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "games.npy")
        np.save(path, batched(fresh_games(count, n)).payoffs)
        yield path
