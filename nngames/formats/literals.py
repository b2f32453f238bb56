"""Games as Python literals, such as `A = np.array([[3, 0], [5, 1]])`. Nothing is executed.

What NumPy prints, and the `[3 0; 5 1]'` of MATLAB and Julia, are first given Python's commas.
"""

import ast
import re
import textwrap
import warnings
from typing import Any

from nngames.formats.grid import Grid, Reading, row_of
from nngames.formats.nested import from_named, unique
from nngames.formats.tables.arrangements import arrange
from nngames.games.shapes import MOST_PLAYERS
from nngames.games.single.game import MOST_CELLS, default_players
from nngames.games.single.numbers import plain, to_fraction
from nngames.messages.errors import InputError

_WRAPPERS = ("array", "asarray", "matrix", "Matrix", "tensor")
_ENTRY = r"\([^()]*\)|[^\s,]+"
_MATLAB = re.compile(  # Its transposes and comments, outside Python's strings and comments.
    r"""(?P<kept>(?<![\w\])'.])'[^'\n]*'|"[^"\n]*"|#.*)|%.*"""
    r"|(?P<transpose>(?<=[\w\])'])\.?['’](?= *(?:[;%)'\n]|$)))"
)
_MOST_USES = 8  # Of names: lists of names of lists would grow exponentially.
_MOST_MARKS = MOST_PLAYERS * MOST_CELLS


def is_literal(text: str) -> bool:
    code = re.sub(r"(?m)#.*", "", text)
    nested = r"[\[(]\s*[\[(]\s*[\[(]?\s*[-+−\d.'\"F]|\[[^\[\],; ]{1,400} [^\[\];]*+;[^\[\]]++\]"
    return (
        re.search(rf"{nested}|^\s*\{{\s*[('\"]|=\s*\[[^\]]*[;\n]|=\s*\{{", code[:100_000])
        is not None
    )


def parse_literals(text: str) -> Reading:
    if len(re.findall(r"[-+*/,.(\[\n ]", re.sub(r"\s{2,}", " ", text))) > 2 * _MOST_MARKS:
        raise InputError("The game is too large. Give a smaller one.")
    source = _with_commas(textwrap.dedent(plain(text)))
    try:
        with warnings.catch_warnings(action="ignore"):
            statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(
            f"Line {error.lineno}: This is no Python literal: {error.msg}. "
            "Write matrices as in A = [[3, 0], [5, 1]]."
        ) from None
    except (RecursionError, MemoryError, ValueError):
        raise InputError("The lists nest too deeply. Write A = [[3, 0], [5, 1]].") from None

    reader = _Reader([line.encode() for line in source.split("\n")])
    for statement in statements:
        try:
            reader.take(statement)
        except (InputError, RecursionError) as error:
            raise InputError(f"Line {statement.lineno}: {error}") from None
    grid = reader.named.get("")
    return arrange(grid) if isinstance(grid, Grid) else from_named(reader.named)


def _with_commas(text: str) -> str:
    def matlab(match: re.Match[str]) -> str:
        rows = [re.findall(_ENTRY, row) for row in re.split("[;\n]", match[1]) if row.strip()]
        listed = ", ".join(f"[{', '.join(row)}]" for row in rows)
        is_matrix = ";" in match[1] or (len(rows) > 1 and "," not in match[1])
        return f"[{listed}]" + "\n" * match[1].count("\n") if is_matrix else match[0]

    text = _MATLAB.sub(lambda m: m["kept"] or (".T" if m["transpose"] else ""), text)
    text = re.sub(r"(?:\w+\.)?transpose\((\w+)\)", r"\1.T", text)
    text = re.sub(r"(?<![\[\]])(?<![\[\]]\n )\[([-+\d\s.,;/eE()]+)\]", matlab, text)
    gap = re.compile(r"(?<=[\d.])(\s+)(?=[-+]?[\d.])")
    text = re.sub(r"\[[-+\d\s./eE]+\]", lambda match: gap.sub(r",\1", match[0]), text)
    text = re.sub(r"\]([ \t]*\n?[ \t]+|\n\n +)\[", r"],\1[", text)
    return re.sub(r"(?m)^([A-Za-z][\w ']{0,40}?) *[:=] *(\n*)(?=\[)", _assignment, text)


def _assignment(match: re.Match[str]) -> str:
    return re.sub(r"\W", "_", match[1]) + " = " + "\\\n" * len(match[2])


class _Reader:
    def __init__(self, lines: list[bytes]) -> None:
        self._lines = lines
        self._uses = 0
        self.named: dict[str, Any] = {}

    def take(self, statement: ast.stmt) -> None:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            return
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
            name, node = statement.targets[0].id, statement.value
        elif isinstance(statement, ast.Expr):
            name, node = "_" * len(self.named), statement.value
        else:
            raise InputError("Only literals are read. Keep the game alone in the file.")
        if _called(node) == "print":
            return
        if isinstance(node, ast.Call) and _called(node) == "Game":  # Nashpy's says the order.
            matrices = [self._value(argument) for argument in node.args]
            self.named = dict(zip("ABC", matrices, strict=False))
        else:
            value = self._value(node)
            new = list(value.items()) if isinstance(value, dict) else [(name, value)]
            self.named = unique([*self.named.items(), *new])

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.List(items):
                return [self._value(item) for item in items]
            case ast.Tuple(items):
                return tuple(self._value(item) for item in items)
            case ast.Dict(keys, values) if all(isinstance(key, ast.Constant) for key in keys):
                pairs = zip(keys, values, strict=True)
                return unique([(str(self._value(k)), self._value(v)) for k, v in pairs if k])
            case ast.Dict(keys, values) if all(isinstance(key, ast.Tuple) for key in keys):
                rows = (
                    row_of(key.lineno, map(str, [*self._value(key), *self._value(payoffs)]))
                    for key, payoffs in zip(keys, values, strict=True)
                    if key and isinstance(payoffs, ast.Tuple | ast.List)
                )
                return {"": Grid.of([row_of(0, _headings(keys[0])), *rows])}
            case ast.Constant(str() as text):
                return text
            case ast.Constant(int() | float()):
                line = self._lines[node.lineno - 1]
                return line[node.col_offset : node.end_col_offset].decode().replace("_", "")
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                value = self._value(operand)
                return _negated(value) if isinstance(sign, ast.USub) else value
            case ast.BinOp(above, ast.Div(), below):
                return f"{to_fraction(self._value(above))}/{to_fraction(self._value(below))}"
            case ast.Call(args=[_, *_] as arguments) if _called(node) == "Fraction":
                return "/".join(str(self._value(argument)) for argument in arguments)
            case ast.Call(args=[argument]) if _called(node) in _WRAPPERS:
                return self._value(argument)
            case ast.Name(name) if name in self.named and self._uses < _MOST_USES:
                self._uses += 1
                return self.named[name]
            case ast.Attribute(matrix, "T") if _is_matrix(value := self._value(matrix)):
                return [list(column) for column in zip(*value, strict=True)]
        shown = self._lines[node.lineno - 1][node.col_offset :][:30].decode(errors="ignore")
        raise InputError(f"Cannot read {shown!r}. Write numbers, as in A = [[3, 0], [5, 1]].")


def _headings(profile: Any) -> list[str]:
    """For a dict from profiles to payoffs, as a table with one profile to a line."""
    players = default_players(len(profile.elts))
    return [*players, *(f"Payoff of {name}" for name in players)]


def _called(node: ast.expr) -> str:
    function = getattr(node, "func", None)
    return getattr(function, "attr", None) or getattr(function, "id", "")


def _is_matrix(value: Any) -> bool:
    rows: list[Any] = value if isinstance(value, list) else [None]
    flat = all(isinstance(row, list) and all(isinstance(x, str) for x in row) for row in rows)
    return flat and len({len(row) for row in rows}) == 1


def _negated(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(_negated, value))
    return str(-to_fraction(value))
