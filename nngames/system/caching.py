"""A small cache for functions whose arguments are too large to be its keys."""

import functools
import threading
from collections.abc import Callable, Hashable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_MOST_KEPT = 4


def remembered(key: Callable[..., Hashable]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keeps the last few results, by the `key` of their arguments. No two threads compute one."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        results, computing = dict[Hashable, T](), threading.Lock()

        @functools.wraps(function)
        def recall(*arguments: P.args, **keywords: P.kwargs) -> T:
            name = key(*arguments, **keywords)
            with computing:
                if name not in results:
                    if len(results) == _MOST_KEPT:
                        del results[next(iter(results))]
                    results[name] = function(*arguments, **keywords)
                return results[name]

        return recall

    return decorate
