import gc
import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import settings

from tests import forked

ROOT = Path(__file__).parents[1]

# The tests and their subprocesses share compiled programs, and leave the user's own cache alone.
os.environ["JAX_COMPILATION_CACHE_DIR"] = str(ROOT / ".pytest_cache" / "jax")
os.environ["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0.05"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Its idle threads spin, and each core has a worker.
os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"
os.environ["XLA_PYTHON_CLIENT_PREALLOCATE"] = "false"  # Workers may share a GPU.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

TINY = {
    "steps": 60,
    "batch_size": 16,
    "checkpoint_every": 20,
    "validation_games": 256,
    "network.depth": 2,
    "network.width": 16,
}


def checks_accelerator(config):
    return config.option.markexpr.startswith("accelerator")


def pytest_configure(config):
    """It runs before anything imports JAX. All but the accelerator's tests stay on the CPU."""
    if checks_accelerator(config):
        os.environ["JAX_NUM_CPU_DEVICES"] = "2"
    else:
        os.environ["JAX_PLATFORMS"] = "cpu"
        # Most of the time is compiling, and no core is free to share in that.
        os.environ["XLA_FLAGS"] = (
            "--xla_backend_optimization_level=1 --xla_cpu_parallel_codegen_split_count=1"
        )


def pytest_report_header(config):
    if checks_accelerator(config):
        import jax

        device = jax.devices()[0]
        name = "none, so a CPU stands in" if device.platform == "cpu" else device.device_kind
        return f"accelerator: {name}, with jax {jax.__version__}"


def pytest_collection_finish():
    """Tracing makes many objects, and Python would search all the modules for garbage each time."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def unrendered(monkeypatch):
    """For tests of a report's numbers and text. Its figures are made, but go into no file."""
    from nngames.report import output, publishing

    def blank(plot, *_):
        return publishing.Rendered(**vars(plot) | {"csv": "", "png": b"", "pdf": b"", "width": 1})

    monkeypatch.setattr(publishing, "render", blank)
    monkeypatch.setattr(output, "write_figure", blank)


@pytest.fixture(scope="session")
def gpus():
    """Makes descriptions of 80 GB GPUs, for code that only plans their work."""

    def make(count=1, hosts=1, platform="gpu"):
        about = {"platform": platform, "memory_stats": lambda: {"bytes_limit": 6e10}}
        return [
            SimpleNamespace(id=i, process_index=i // count, **about) for i in range(count * hosts)
        ]

    return make


@pytest.fixture(scope="session")
def tiny():
    """Makes the settings of a run that trains in a moment; `a__b` names the field `a.b`."""
    from nngames.runs.configs import read_settings
    from nngames.training.settings import Settings

    def make(**fields):
        changes = {name.replace("__", "."): value for name, value in fields.items()}
        return read_settings(Settings().with_fields(TINY | changes))

    return make


@pytest.fixture(scope="session")
def tiny_flags():
    return ["--config=baseline_2x2", *(f"--config.{k}={v}" for k, v in TINY.items())]


@pytest.fixture(scope="session")
def trained(tiny, tmp_path_factory):
    """The folder of a finished tiny run. Copy it before changing it."""
    import nngames

    folder = tmp_path_factory.mktemp("trained")
    nngames.train(tiny(), folder, progress=False)
    return folder


@pytest.fixture(scope="session")
def unsigned():
    """The bytes of a weights file without its checksum and its curve, which are both optional."""
    import safetensors.numpy

    def strip(path):
        with safetensors.safe_open(path, "numpy") as file:
            kept = {k: v for k, v in file.metadata().items() if k not in ("checksum", "curve")}
        return safetensors.numpy.save(safetensors.numpy.load_file(path), kept)

    return strip


@pytest.fixture(scope="session")
def uniform_games():
    """Makes float32 games in the paper's space with NumPy, for tests that are not about samplers.

    `sample_games` would compile a program for each count and shape.
    """
    import numpy as np

    def make(count, n):
        draws = np.random.default_rng(0).normal(size=(count, 2, n, n))
        draws -= draws.mean((2, 3), keepdims=True)
        return np.float32(draws / draws.std((2, 3), keepdims=True))

    return make


@pytest.fixture(scope="session")
def hard_games():
    """Games that trouble solvers, with extreme equilibria checked against Gambit 16.7."""
    return json.loads((ROOT / "tests" / "data" / "hard_games.json").read_text())


@pytest.fixture(scope="session")
def irrational_game():
    """Nau, Gomez Canovas and Hansen's 2×2×2 game, whose one equilibrium is irrational."""
    import numpy as np

    import nngames

    cells = [3, 0, 2, 0, 1, 0, 0, 2, 0, 1, 0, 0, 1, 0, 0, 0, 3, 0, 0, 1, 0, 2, 0, 3]
    return nngames.GameBatch(np.reshape(cells, (2, 2, 2, 3)).T, 3)


@pytest.fixture(scope="session")
def random_tree():
    """Makes a small tree from a seed, with idle players, lone actions and impossible events."""
    from nngames.games import chance, game_tree, move

    def make(seed, most_payoff=9, depth=3):
        random = Random(seed)
        players = "ABC"[: random.choice([1, 2, 2, 2, 3])]

        def grow(left, own):
            actions = "xyz"[: random.choice([1, 2, 2, 2, 3])]
            if not left or (left < depth and random.random() < 0.25):
                return [random.randint(0, most_payoff) for _ in players]
            if random.random() < 0.2:
                odds = [1 + random.randint(0, 2), *(random.randint(0, 2) for _ in actions[1:])]
                events = zip(actions, odds, strict=True)
                return chance({a: (Fraction(k, sum(odds)), grow(left - 1, own)) for a, k in events})
            player = random.choice(players)
            known = f"{own[player]}({actions}{random.choice([0, 0, 0, 0, random.random()])})"
            return move(
                player, {a: grow(left - 1, own | {player: known + a}) for a in actions}, known
            )

        return game_tree(list(players), grow(depth, dict.fromkeys(players, "")))

    return make


@pytest.fixture(scope="session")
def long_centipede():
    """The .efg text of a centipede, in which it always pays to take."""

    def text(moves):
        lines = ['EFG 2 R "Long" { "A" "B" }']
        for k in range(moves):
            pays = "{}, {}".format(*(k + 2, k - 1)[:: (-1) ** k])
            lines += [
                f'p "" {k % 2 + 1} {k + 1} "" {{ "T" "P" }} 0',
                f't "" {k + 1} "" {{ {pays} }}',
            ]
        return "\n".join([*lines, 't "" 0'])

    return text


@pytest.fixture
def start(tmp_path):
    """Starts a command in a scratch folder, and kills it after the test."""
    started = []

    def start(name, *arguments, **environment):
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", f"experiments.{name}", *map(str, arguments)],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def command(start, tmp_path):
    """Runs a command, checks its exit status and that it shows no traceback; gives its output."""

    def command(name, *arguments, status=0, **environment):
        if environment.keys() - {"JAX_PLATFORMS", "SLURM_JOB_ID"}:  # JAX's import reads others.
            process = start(name, *arguments, **environment)
            (out, err), code = process.communicate(timeout=400), process.returncode
        else:
            words = list(map(str, arguments))
            code, out, err = forked.run(f"experiments.{name}", words, tmp_path, environment)
        assert code == status, err
        assert "Traceback" not in err
        return out, err

    return command
