"""LaTeX's tables: `tabular`, `array`, the matrices, and the `game` of sgame."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterator

from nngames.errors import InputError
from nngames.formats.containers.text import without_margin
from nngames.formats.grid import MOST_CHARACTERS, MOST_COLUMNS, Grid, Row, row_of

_DEEPEST = 20
_MOST_TOKENS = 10**6
_TOKEN = re.compile(r"\\[A-Za-z]+\*?|\\.|\d|[^\\{}&$\[\]()~^*,\d\s]+|\s+|.", re.DOTALL)
# The number of arguments that stand before each table's rows.
_TABLES = {"tabular": 1, "array": 1, "longtable": 1, "NiceTabular": 1, "tblr": 1, "game": 2}
_TABLES |= {
    "tabular*": 2,
    "tabularx": 2,
    **{f"{kind}matrix": 0 for kind in ("", *"pbBvV", "small")},
}
_BEGIN = re.compile(rf"\\begin\s*\{{({'|'.join(map(re.escape, _TABLES))})\}}")
# Commands that only change the look: how many of their first arguments hold no text.
_STYLES = dict.fromkeys(
    [
        "text",
        "textbf",
        "textit",
        "textrm",
        "textsc",
        "textsf",
        "texttt",
        "emph",
        "mathbf",
        "mathit",
        "mathrm",
        "mathsf",
        "boldsymbol",
        "bm",
        "underline",
        "overline",
        "boxed",
        "fbox",
        "mbox",
        "makecell",
        "ensuremath",
        "left",
        "right",
        "big",
        "Big",
        "bigl",
        "bigr",
        "bf",
        "it",
        "rm",
        "bfseries",
        "itshape",
        "small",
        "large",
        "displaystyle",
        "centering",
        "hline",
        "toprule",
        "midrule",
        "bottomrule",
        "strut",
        "addlinespace",
        "hfill",
        "ul",
        "uline",
        "num",
        "operatorname",
    ],
    0,
)
_STYLES |= dict.fromkeys(
    [
        "cline",
        "cmidrule",
        "hhline",
        "color",
        "textcolor",
        "cellcolor",
        "rowcolor",
        "colorbox",
        "phantom",
        "hphantom",
        "vphantom",
        "hspace",
        "vspace",
        "rotatebox",
        "label",
        "noalign",
        "caption",
    ],
    1,
)
_STYLES |= {"multirow": 2, "multirow*": 2, "rule": 2}
_SYMBOLS = {"textbackslash": "\\", "backslash": "\\", "setminus": "\\", "textasciitilde": "~"}
_SYMBOLS |= {"textasciicircum": "^", "textless": "<", "textgreater": ">", "textbar": "|"}
_SYMBOLS |= {"times": "×", "pm": "±", "geq": "≥", "leq": "≤", "ast": "*", "star": "*", "!": ""}
_SYMBOLS |= {"euro": "€", "pounds": "£", "infty": "∞", "prime": "'", **dict.fromkeys("()[]", "")}
_SYMBOLS |= dict.fromkeys([",", ";", ":", " ", "\n", "\\", "quad", "qquad", "newline"], " ")
_ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", '"': "\u0308", "~": "\u0303"}


class _Tokens:
    """A stack of TeX's tokens, with the next one on top."""

    def __init__(self, text: str) -> None:
        self.stack = _TOKEN.findall(text)[::-1]
        self.lines = 0
        if len(self.stack) > _MOST_TOKENS:
            raise InputError("The table is too large. Give a smaller game.")

    def take(self) -> str:
        self.lines += self.stack[-1].count("\n")
        return self.stack.pop()

    def optional(self, opening: str = "[", closing: str = "]") -> str | None:
        if self.stack[-1:] != [opening] or closing not in self.stack[-60:]:
            return None
        self.take()
        return "".join(iter(self.take, closing))

    def argument(self, depth: int) -> str:
        while self.stack and self.stack[-1].isspace():
            self.take()
        if not self.stack:
            raise InputError("A command lacks its argument. Complete it.")
        return self.piece(depth + 1)

    def piece(self, depth: int) -> str:
        """The text of the next token, group or command."""
        if depth > _DEEPEST:
            raise InputError(f"Braces nest over {_DEEPEST} deep. Remove some.")
        token = self.take()
        if token == "{":
            pieces = []
            while self.stack[-1:] != ["}"]:
                if not self.stack:
                    raise InputError("A brace never closes. Add its }.")
                pieces.append(self.piece(depth + 1))
            self.take()
            return "‚" if pieces == [","] else "".join(pieces)  # {,} is inside one number.
        if token == "}":
            raise InputError("A brace closes that never opened. Remove it.")
        if token == "^":
            return "*" if (power := self.argument(depth)) == "*" else "^" + power
        if token.startswith("\\"):
            return self._command(token[1:], depth)
        return {"$": "", "~": " "}.get(token, token.replace("--", "–"))

    def _command(self, name: str, depth: int) -> str:
        if name in _STYLES:
            if _STYLES[name] or name in (
                "toprule",
                "midrule",
                "bottomrule",
                "addlinespace",
                "makecell",
            ):
                self.optional()
                self.optional("(", ")")
            for _ in range(_STYLES[name]):
                self.argument(depth)
            return ""
        if name in ("frac", "dfrac", "tfrac", "nicefrac", "sfrac"):
            above, below = self.argument(depth), self.argument(depth)
            return f"\0{above}/{below}" if "/" not in above + below else f"({above})/({below})"
        if name in ("diagbox", "backslashbox"):
            self.optional()
            return f"{self.argument(depth)} \\ {self.argument(depth)}"
        if name in _ACCENTS:
            letters = self.argument(depth)
            return unicodedata.normalize("NFC", letters[:1] + _ACCENTS[name] + letters[1:])
        try:
            case = "CAPITAL" if name[:1].isupper() else "SMALL"
            return unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
        except KeyError:
            return _SYMBOLS.get(
                name, name if len(name) == 1 and not name.isalpha() else "\\" + name
            )


def has_table(text: str) -> bool:
    return _BEGIN.search(text) is not None


def plain_text(source: str) -> str:
    """What a piece of LaTeX shows. A command that is not known stays, so that it is no number."""
    tokens, pieces = _Tokens(source), []
    while tokens.stack:
        pieces.append(tokens.piece(0))
    return _tidy("".join(pieces))


def latex_grid(text: str) -> Grid:
    """The rows of all tables. The last words before each are a remark, which may name it."""
    text = re.sub(r"(\\.)|%.*", lambda match: match[1] or "", text)
    caption = re.search(r"\\caption\{([^{}]*)\}", text)
    about = {"title": plain_text(caption[1]) if caption else "", "row": "", "col": ""}
    grid = without_margin(Grid.of(_all_rows(text, about)))
    return dataclasses.replace(grid, title=about["title"], players=(about["row"], about["col"]))


def _all_rows(text: str, about: dict[str, str]) -> Iterator[Row]:
    position, line = 0, 1
    while begin := _BEGIN.search(text, position):
        line += text.count("\n", position, begin.start())
        end = text.find(f"\\end{{{begin[1]}}}", begin.end())
        if end < 0 or _BEGIN.search(text, begin.end(), end):
            cause = (
                "never ends. Add its \\end" if end < 0 else "nests another. Keep the game's alone"
            )
            raise InputError(f"Line {line}: This table {cause}.")
        before = re.sub(
            r"\\(begin|end)\{.*?\}|\\[A-Za-z]+|\W", " ", text[position : begin.start()][-200:]
        )
        yield Row(line)
        yield Row(line, remark=" ".join(before.split()[-3:]))
        tokens = _Tokens(text[begin.end() : end])
        try:
            yield from _rows(begin[1], tokens, line, about)
        except InputError as error:
            raise InputError(f"Line {line + tokens.lines}: {error}") from None
        line, position = line + text.count("\n", begin.start(), end), end


def _rows(kind: str, tokens: _Tokens, line: int, about: dict[str, str]) -> Iterator[Row]:
    if _TABLES[kind]:
        tokens.optional()
    arguments = [tokens.argument(0) for _ in range(_TABLES[kind])]
    if kind == "game":
        names = [plain_text(name) for name in iter(tokens.optional, None)]
        about.update(
            zip(("row", "col", "title") if len(names) > 1 else ("title",), names, strict=False)
        )
    cells, count, spanned = [""], 0, 0
    while True:
        token = tokens.stack[-1] if tokens.stack else ""
        if token in ("", "\\\\", "\\cr", "\\tabularnewline"):
            row = row_of(line + tokens.lines, map(_tidy, cells))
            if row.cells:
                count += 1
                yield row
            if not token:
                break
            tokens.take()
            if re.match(r"\[-?[\d.]+ ?(pt|em|ex|mm|cm)\]", "".join(tokens.stack[:-12:-1])):
                tokens.optional()
            cells, spanned = [""], 0
        elif token in ("&", "\\>"):
            tokens.take()
            cells, spanned = cells + [""] * (1 + spanned), 0
        elif token == "\\multicolumn":
            tokens.take()
            span, _ = tokens.argument(0).strip(), tokens.argument(0)
            spanned = int(span) - 1 if re.fullmatch("[1-9][0-9]{0,2}", span) else 0
        else:
            cells[-1] += tokens.piece(0)
        if len(cells) > MOST_COLUMNS or len(cells[-1]) > MOST_CHARACTERS:
            raise InputError("The row is too large. Give a smaller game.")
    if kind == "game" and arguments[0].strip() not in (str(count), str(count - 1)):
        raise InputError(f"The game declares {arguments[0][:9]} rows. Correct that, or the table.")


def _tidy(text: str) -> str:
    """A fraction after a digit makes a mixed number, which must not run into one fraction."""
    return re.sub(r"(?<=\d)\s*\0", "+", text).replace("\0", "").strip()
