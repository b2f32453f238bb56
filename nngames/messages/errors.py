"""The error that bad input raises."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A setting, file or argument is unusable. The message names the cause and the mend."""


def check_name(what: str, name: str, known: Iterable[str]) -> None:
    """Raises unless `name` is one of `known`, suggesting the nearest."""
    names = list(known)
    if name not in names:
        nearest = difflib.get_close_matches(name, names, n=1)
        hint = f" Did you mean {nearest[0]}?" if nearest else ""
        raise InputError(f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(names)}.")


def cause(error: BaseException) -> str:
    """What went wrong in a user's own code, in one line."""
    first_line = str(error).partition("\n")[0].partition(" (https:")[0]  # Flax adds a link.
    if isinstance(error, InputError):
        return first_line
    return f"{type(error).__name__}: {first_line[:150]}"


class Interrupted(KeyboardInterrupt):
    """Training saved its state and stopped on a signal.

    Args:
        signum: The signal's number, which the error keeps under that name.
        step: The step that was saved.
    """

    def __init__(self, signum: int, step: int) -> None:
        super().__init__(f"Stopped and saved at step {step:,}. The same command resumes.")
        self.signum = signum
