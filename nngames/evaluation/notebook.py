"""Results that draw themselves as tables in a notebook."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec

from nngames.evaluation.statistics import Numbers
from nngames.messages.markup import html_table

_P = ParamSpec("_P")


class NumbersWithHtml(dict[str, Any]):
    """An ordinary dict of numbers, which a notebook shows as tables, without its lists."""

    def _repr_html_(self) -> str:
        return "".join(_tables(self, ""))


def html_repr(analysis: Callable[_P, Numbers]) -> Callable[_P, Numbers]:
    @functools.wraps(analysis)
    def measured(*args: _P.args, **kwargs: _P.kwargs) -> Numbers:
        return NumbersWithHtml(analysis(*args, **kwargs))

    return measured


def _tables(numbers: Numbers, path: str) -> Iterator[str]:
    """A table of the single values, one of the groups of values, and then what lies deeper."""
    single = _cells(numbers)
    inner = {key: value for key, value in numbers.items() if isinstance(value, dict)}
    deep = {k: v for k, v in inner.items() if any(isinstance(x, dict) for x in v.values())}
    groups = {k: cells for k, v in inner.items() if k not in deep and (cells := _cells(v))}
    if single:
        yield html_table([["", "Value"], *map(list, single.items())], path)
    for columns in dict.fromkeys(map(tuple, groups.values())):
        rows = [[key, *cells.values()] for key, cells in groups.items() if tuple(cells) == columns]
        yield html_table([["", *columns], *rows], path)
    for key, value in deep.items():
        yield from _tables(value, f"{path}.{key}".lstrip("."))


def _cells(numbers: Numbers) -> dict[str, str]:
    return {
        str(key): f"{value:.4g}"
        if isinstance(value, float)
        else "–"
        if value is None
        else str(value)
        for key, value in numbers.items()
        if not isinstance(value, dict | list)
    }
