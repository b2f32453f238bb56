"""Gives the fields of `config.extra` to the parts that a user wrote, by keyword."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any

from nngames.messages.errors import InputError

Extra = tuple[tuple[str, Any], ...]  # Sorted names and values, which can be hashed.


def is_users(part: Any) -> bool:
    return not str(getattr(getattr(part, "func", part), "__module__", "")).startswith("nngames.")


def keywords(part: Callable[..., Any], positional: int, extra: Extra) -> Extra:
    """The fields of `extra` that `part` takes, after its first `positional` arguments."""
    if not extra or not is_users(part):
        return ()
    parameters = inspect.signature(part).parameters
    fixed = list(parameters)[:positional]
    takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return tuple((k, v) for k, v in extra if k not in fixed and (takes_all or k in parameters))


def with_extra(part: Callable[..., Any], positional: int, extra: Extra) -> Callable[..., Any]:
    taken = keywords(part, positional, extra)
    return bound(part, taken) if taken else part


@functools.lru_cache(maxsize=256)  # The same object again, so that nothing compiles twice.
def bound(part: Callable[..., Any], taken: Extra) -> Callable[..., Any]:
    return functools.partial(part, **dict(taken))


def as_extra(fields: Any) -> Extra:
    if not hasattr(fields, "items"):
        raise InputError(f"extra must hold fields, as in extra.bias=0.5, not {fields!r}.")
    for name, _ in fields.items():
        if not str(name).isidentifier():
            raise InputError(f"extra.{name} cannot name an argument. Use letters, digits and _.")
    return tuple(sorted((name, _frozen(name, value)) for name, value in fields.items()))


def _frozen(name: str, value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return tuple(_frozen(name, item) for item in value)
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(
        f"extra.{name} must be a finite number, True, False, a text or a list of those, not "
        f"{value!r:.60}."
    )
