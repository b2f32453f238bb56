"""Runs a command: parses its flags, and turns failures into short messages."""

import ast
import atexit
import gc
import logging
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import jax
from absl import app, flags
from tqdm import tqdm

from nngames.games.shapes import whole_number
from nngames.messages.errors import InputError, Interrupted, check_name

_NO_BACKEND = "Unable to initialize backend '"  # As `jax._src.xla_bridge` words it.


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        cause = f": {record.exc_info[1]}" if record.exc_info and record.exc_info[1] else ""
        tqdm.write(prefix + record.getMessage() + cause, file=sys.stderr)


class _BackendNotices(_Notices):
    """JAX gives its reason for leaving an accelerator quietly, and later warns without it."""

    def __init__(self) -> None:
        super().__init__()
        self._reasons: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            for shown in (record, *(r for r in self._reasons if _is_about(r, record))):
                super().emit(shown)
        elif record.getMessage().startswith(_NO_BACKEND):
            self._reasons.append(record)


def _is_about(reason: logging.LogRecord, warning: logging.LogRecord) -> bool:
    return reason.getMessage().split("'")[1] in warning.getMessage().lower()


def run(main: Callable[[list[str]], Any], takes_overrides: bool = False) -> None:
    """Calls `main` with the arguments that absl does not know, which must be config overrides."""

    def parse(argv: list[str]) -> list[str]:
        return flags.FLAGS(argv, known_only=True)[1:]

    def checked(arguments: list[str]) -> Any:
        if arguments and not takes_overrides:
            refuse_argument(arguments[0])
        _set_up()
        try:
            return main(arguments)
        except (RuntimeError, AssertionError) as error:
            _check_platforms(error)
            raise

    _ensure_unicode_paths()
    gc.freeze()  # Searching the imported modules for garbage takes a fifth of a short command.
    gc.set_threshold(50_000)  # Tracing makes many objects, and few of them are garbage.
    gc.enable()
    atexit.register(gc.freeze)  # Or Python would search them all once more as it exits.
    try:
        app.run(checked, flags_parser=parse)
    except (InputError, flags.Error) as error:
        _fail(f"Error: {error}")
    except Interrupted as stop:
        _fail(str(stop), 128 + stop.signum)
    except KeyboardInterrupt:
        _fail("Interrupted.", 128 + signal.SIGINT)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os._exit(128 + 13)  # As after SIGPIPE, which Windows does not have.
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


class _CountParser(flags.IntegerParser):
    def convert(self, argument: int | str) -> int:
        value = parse_number(argument) if isinstance(argument, str) else argument
        return whole_number("It", value, self.lower_bound or 0)


def count_flag(name: str, default: int | None, about: str, least: int = 0) -> flags.FlagHolder:
    """A flag for a whole number, which may be written 1e4 or 2^17."""
    module = calling_module()
    parser = _CountParser(lower_bound=least)
    serializer: Any = flags.ArgumentSerializer()
    return flags.DEFINE(parser, name, default, about, serializer=serializer, module_name=module)


def calling_module() -> str:
    """That of the caller's caller, as absl names it. A command's `--help` shows its own flags."""
    module = sys._getframe(2).f_globals["__name__"]
    return sys.argv[0] if module == "__main__" else module


def parse_number(text: str) -> Any:
    """A number such as 1e5, 2^17 or 2**17. What does not parse stays text."""
    if power := re.fullmatch(r"(\d{1,9})(?:\*\*|\^)(\d{1,2})", text):
        return int(power[1]) ** int(power[2])
    try:
        return int(text) if text.isdecimal() else ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return text


def refuse_argument(argument: str) -> NoReturn:
    if argument.startswith("-"):
        key_flags = flags.FLAGS.get_key_flags_for_module(sys.argv[0])
        check_name("flag", argument.split("=")[0], sorted(f"--{flag.name}" for flag in key_flags))
    raise InputError(f"Unexpected argument {argument!r}. Write --flag=value; --help lists them.")


def _fail(message: str, status: int = 1) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)


def _ensure_unicode_paths() -> None:
    """Starts again in Python's UTF-8 mode if the locale can only name files in ASCII."""
    if sys.getfilesystemencoding() == "ascii" and os.name == "posix":
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def _check_platforms(error: Exception) -> None:
    """Raises, with JAX's reason, if `error` is that a platform cannot start."""
    platforms, reason = jax.config.values["jax_platforms"], " ".join(str(error).split())
    if not reason.startswith(_NO_BACKEND):
        try:
            if not platforms or jax.devices():
                return
        except (RuntimeError, AssertionError) as again:  # It asserts, if it sees no GPU to try.
            reason = " ".join(str(again).split()) or "It sees no such device"
    what = f"JAX_PLATFORMS={platforms}" if platforms else "an accelerator"
    raise InputError(
        f"JAX cannot start {what} here. {reason.rstrip('.')}. Set JAX_PLATFORMS=cpu, or install "
        "the matching extra: nngames[cuda13], nngames[cuda12] or nngames[tpu]."
    ) from None


def _unless_left_by_a_failed_write(unraisable: Any) -> None:
    """After a checkpoint fails, TensorStore's other writes report back to a loop that has gone."""
    if str(unraisable.exc_value) != "Event loop is closed":
        sys.__unraisablehook__(unraisable)


def _set_up() -> None:
    # JAX would take three quarters of a GPU's memory at once, and leave no room for a second job.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    if not flags.FLAGS["verbosity"].present:
        flags.FLAGS["verbosity"].parse("-3")  # Orbax would write pages of notes.
        # On some CPUs, XLA logs a harmless mismatch for every program that it finds in the cache.
        jax.config.update("jax_logging_level", "CRITICAL")
    # JAX warns through the second when it falls back from an accelerator to the CPU.
    for name, handler in [("nngames", _Notices()), ("jax._src.xla_bridge", _BackendNotices())]:
        log = logging.getLogger(name)
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        log.propagate = False
    sys.unraisablehook = _unless_left_by_a_failed_write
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
