"""What Gambit's .nfg and .efg formats share: tokens, quoted strings, and limits on labels."""

import collections
import json
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar
from urllib.parse import quote, unquote

from nngames.messages.errors import InputError
from nngames.messages.markup import printable

Parsed = TypeVar("Parsed")

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{}",]+', re.DOTALL)
_ORIGINALS = "nngames labels, version 1: "  # Starts a comment that lists the labels as they were.


class Tokens:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self._position = 0
        self._counted = 0, 1  # A position, and its line.
        self._next = next(self._matches, None)

    def peek(self) -> str:
        return self._next[0] if self._next else ""

    def take(self, wanted: str) -> str:
        if self._next is None:
            raise InputError(f"The file ends where {wanted} should follow. Is it cut short?")
        token, self._position = self._next[0], self._next.start()
        self._next = next(self._matches, None)
        if token == '"':
            raise InputError("A quoted string never ends. Add its closing quote.")
        return token

    def expect(self, *options: str) -> None:
        wanted = " or ".join(options)
        if (token := self.take(wanted)) not in options:
            raise InputError(f"Found {token[:30]!r} where {wanted} belongs. Correct it.")

    def optional_string(self) -> str | None:
        if not self.peek().startswith('"'):
            return None
        return re.sub(r'\\(["\\])', r"\1", self.take("a string")[1:-1])

    def strings(self) -> list[str]:
        self.expect("{")
        strings = list(iter(self.optional_string, None))
        self.expect("}")
        return strings

    def count(self, wanted: str) -> int:
        token = self.take(wanted)
        if not re.fullmatch(r"[0-9]{1,18}", token):
            raise InputError(f"Found {token[:30]!r} where {wanted} belongs. Write a whole number.")
        return int(token)

    def line(self) -> int:
        """The line of the last token taken."""
        start, line = self._counted
        self._counted = self._position, line + self._text.count("\n", start, self._position)
        return self._counted[1]


class ErrorAtLine(InputError):
    def __init__(self, line: int, cause: object) -> None:
        super().__init__(f"Line {line}: {cause}")


def parse(grammar: Callable[[Tokens], Parsed], text: str) -> Parsed:
    """Every error names a line, by default that of the last token taken."""
    tokens = Tokens(text)
    try:
        return grammar(tokens)
    except ErrorAtLine:
        raise
    except InputError as error:
        raise ErrorAtLine(tokens.line(), error) from None


def quoted(*texts: str) -> str:
    return " ".join('"' + text.replace('"', '\\"') + '"' for text in texts)


def mended(label: str) -> str:
    """Gambit takes single spaces only, within a label. It cannot escape a backslash."""
    return re.sub(r'\\(?=["\\]|$)', "/", " ".join(printable(label).split())) or "_"


def distinct(labels: Sequence[str]) -> tuple[str, ...]:
    """With a count after each label that has appeared before, as in "Deal (2)". Empty ones stay."""
    taken, counts, found = set(labels), collections.Counter[str](), []
    for label in labels:
        counts[label] += 1
        while label and counts[label] > 1 and f"{label} ({counts[label]})" in taken:
            counts[label] += 1
        found.append(f"{label} ({counts[label]})" if label and counts[label] > 1 else label)
        taken.add(found[-1])
    return tuple(found)


def originals_comment(labels: object) -> str:
    """A comment that keeps labels as they were before they were `mended`."""
    return _ORIGINALS + quote(json.dumps(labels), " ,[]")


def originals(comment: str) -> Any:
    """The inverse of `originals_comment`. It raises `ValueError` for other comments."""
    return json.loads(unquote(comment.removeprefix(_ORIGINALS)))
