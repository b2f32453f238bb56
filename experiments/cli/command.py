"""Runs a command: parses its flags, and turns failures into short messages."""

import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import jax
from absl import app, flags
from tqdm import tqdm

from nngames.errors import InputError, check_name
from nngames.training import Interrupted


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        tqdm.write(prefix + record.getMessage(), file=sys.stderr)


def run(main: Callable[[list[str]], Any], takes_overrides: bool = False) -> None:
    """Calls `main` with the arguments that absl does not know, which must be config overrides."""

    def parse(argv: list[str]) -> list[str]:
        return flags.FLAGS(argv, known_only=True)[1:]

    def checked(arguments: list[str]) -> Any:
        if arguments and not takes_overrides:
            refuse_argument(arguments[0])
        _set_up()
        return main(arguments)

    try:
        app.run(checked, flags_parser=parse)
    except (InputError, flags.Error) as error:
        _fail(f"Error: {error}")
    except Interrupted as stop:
        _fail(str(stop), 128 + stop.signum)
    except KeyboardInterrupt:
        _fail("Interrupted.", 128 + signal.SIGINT)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os._exit(128 + signal.SIGPIPE)
    except OSError as error:
        _fail(f"Error: {error}. Check the path, its permissions and the free space.")
    except MemoryError:
        _fail("Error: Out of memory. Use a smaller network, batch or number of games.")
    except jax.errors.JaxRuntimeError as error:
        cause = str(error).splitlines()[0]
        if "RESOURCE_EXHAUSTED" in cause:
            _fail(f"Error: {cause} Use a smaller network, batch or number of games.")
        if not jax.distributed.is_initialized():
            raise
        print(f"Error: Lost another host. Restart them all to resume. {cause}", file=sys.stderr)
        os._exit(1)  # A normal exit would wait for the lost host.


def refuse_argument(argument: str) -> NoReturn:
    if argument.startswith("-"):
        own = flags.FLAGS.get_key_flags_for_module(sys.argv[0])
        check_name("flag", argument.split("=")[0], sorted(f"--{flag.name}" for flag in own))
    raise InputError(f"Unexpected argument {argument!r}. Write --flag=value; --help lists them.")


def _fail(message: str, status: int = 1) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _set_up() -> None:
    log = logging.getLogger("nngames")
    log.addHandler(_Notices())
    log.setLevel(logging.INFO)
    log.propagate = False
    if not flags.FLAGS["verbosity"].present:  # Orbax would write pages of notes.
        flags.FLAGS["verbosity"].parse("-2")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]

    if "JAX_COMPILATION_CACHE_DIR" not in os.environ:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "nngames"
        try:
            cache.mkdir(parents=True, exist_ok=True)
        except OSError:
            return
        jax.config.update("jax_compilation_cache_dir", str(cache))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)
    # A kill can leave half an entry, and JAX then simply compiles again.
    warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")
