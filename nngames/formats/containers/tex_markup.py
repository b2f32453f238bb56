"""The text that a piece of LaTeX shows, by pylatexenc's parser.

Only commands that are known to change nothing but the look are dropped. Any other stays in the
text, so that a payoff which holds it is no number.
"""

import re
from collections.abc import Iterable
from typing import Any

from pylatexenc import latexwalker, macrospec
from pylatexenc.latex2text import LatexNodes2Text

from nngames.messages.errors import InputError

MOST_CHARACTERS = 10**6
SEAM = "\0"  # Stands where markup was dropped. Digits on its two sides are not one number.
_FRACTION = "\1"
BRACED = r"\{(?:[^{}]++|" * 6 + r"\{[^{}]*+\}" + r")*+\}" * 6  # A group, with those inside it.

# Commands for the look, under their first arguments that hold no text: "[" is an optional one.
_LOOKS = {
    "": "text textbf textit textrm textsc textsf texttt textup textnormal emph mathbf mathit "
    "mathrm mathsf mathtt boldsymbol bm pmb underline overline underbar uline ul hl boxed fbox "
    "mbox textcircled alert structure only uncover visible onslide pause ensuremath operatorname "
    "num left right big Big bigl bigr Bigl Bigr bf it rm sf sc tt em bfseries itshape boldmath "
    "tiny scriptsize footnotesize small normalsize large Large displaystyle textstyle centering "
    "raggedright noindent hline Hline hdashline strut hfill hfil relax ! ( ) [ ] smallskip medskip "
    "bigskip vfill endhead endfirsthead NotEmpty",
    "[": "toprule midrule bottomrule addlinespace makecell thead shortstack item",
    "[[": "makebox framebox",
    "*": "section subsection subsubsection paragraph",
    "{": "cline cdashline hhline Xhline phantom hphantom vphantom label noalign tikzmark raisebox "
    "scalebox",
    "*{": "hspace vspace",
    "[{": "color textcolor cellcolor rowcolor colorbox arrayrulecolor rotatebox cmidrule rnode "
    "Rnode circlenode ovalnode tikzmarknode Block RowStyle parbox",
    "[{{": "rule fcolorbox setlength resizebox",
    "[{[{[": "multirow",
}
_IS_LOOK = {name: spec for spec, names in _LOOKS.items() for name in names.split()}
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac")
_CORNERS = ("diagbox", "backslashbox", "slashbox")
_SYMBOLS = {"backslash": " \\ ", "setminus": " \\ ", "textasciicircum": "^", "textless": "<"}
_SYMBOLS |= {"textgreater": ">", "textbar": "|", "ast": "*", "star": "*", "euro": "€"}
_SYMBOLS |= {
    "pounds": "£",
    "textminus": "-",
    "\\": " ",
    "newline": " ",
    "\n": " ",
    ";": " ",
    ":": " ",
}
_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand\*?|providecommand|def)\s*\{?\\([A-Za-z]+)\}?\s*"
    rf"(?:\[(\d)\]|(?:#(\d))*)\s*({BRACED})"
)
_TO_TEXT = LatexNodes2Text()


def context(environments: dict[str, str]) -> Any:
    """What the parser must know: the arguments of each command and of these environments."""
    macros = _IS_LOOK | dict.fromkeys(_FRACTIONS, "{{") | dict.fromkeys(_CORNERS, "[{{")
    macros |= {"multicolumn": "{{"}
    known = latexwalker.get_default_latex_context_db()
    known.add_context_category(
        "nngames",
        [macrospec.MacroSpec(*spec) for spec in macros.items()],
        [macrospec.EnvironmentSpec(*spec) for spec in environments.items()],
        prepend=True,
    )
    return known


_CONTEXT = context({})


def prepared(source: str) -> str:
    """The source on the same lines, less comments, dollars and what the parser has no rule for."""
    source = re.sub(r"(\\.)|%.*", lambda match: match[1] or "", source)
    source = re.sub(r"\\ifdefined\\Umathchar (.)\\else [\w(+)]+\\fi\{\}", r"\1", source)  # Our own.
    source = _expanded(source).replace("$$", r"\[")
    source = re.sub(r"(\\.)|\$", lambda match: match[1] or SEAM, source)
    source = re.sub(r"(\\cmidrule(?:\[\w+\])?)\(.{0,20}?\)", r"\1", source)
    return re.sub(r"(\\[A-Za-z]+)<[-+\d,. ]{1,20}>", r"\1", source)  # Beamer's overlays.


def _expanded(source: str) -> str:
    """With the commands that the file defines replaced by what they stand for."""
    defined = {m[1]: (int(m[2] or m[3] or 0), m[4][1:-1]) for m in _DEFINITION.finditer(source)}
    source = _DEFINITION.sub(lambda match: "\n" * match[0].count("\n"), source)
    use = re.compile(rf"\\({'|'.join(list(defined)[:500])})(?![A-Za-z])((?:{BRACED}){{0,9}})")
    written = 0

    def expand(match: re.Match[str]) -> str:
        nonlocal written
        (count, body), arguments = defined[match[1]], re.findall(BRACED, match[2])
        written += len(body) + body.count("#") * len(match[2]) + 1
        if written > MOST_CHARACTERS:
            raise InputError(f"The command \\{match[1]} expands to too much. Write the table out.")
        if len(arguments) < count:
            return match[0]
        given = {f"#{i + 1}": SEAM + arguments[i][1:-1] + SEAM for i in range(count)}
        body = re.sub(r"#\d", lambda number: given.get(number[0], ""), body)
        text = body + SEAM + "".join(arguments[count:])
        return text.replace("\n", " ") + "\n" * match[0].count("\n")

    for _ in range(5 if defined else 0):
        source = use.sub(expand, source)
    return source


def plain_text(source: str) -> str:
    """What a piece of `prepared` source shows, even one that stops in the middle of a group."""
    if not re.search(r"[\\{}~]|--", source):
        return finished(source, source)
    try:
        walker = latexwalker.LatexWalker(source, _CONTEXT, tolerant_parsing=True)
        return finished(shown(walker.get_latex_nodes()[0]), source)
    except (latexwalker.LatexWalkerError, RecursionError):
        return source.replace(SEAM, "")


def shown(nodes: Iterable[Any]) -> str:
    """The text of the parser's nodes, with seams."""
    return "".join(_shown(node) for node in nodes if node)


def _shown(node: Any) -> str:
    if node.isNodeType(latexwalker.LatexCharsNode):
        return node.chars
    if node.isNodeType(latexwalker.LatexSpecialsNode):
        return {"~": " ", "--": "–", "---": "—"}.get(node.specials_chars, node.specials_chars)
    if not node.isNodeType(latexwalker.LatexMacroNode):
        inner = shown(getattr(node, "nodelist", None) or ())
        return "‚" if inner == "," else SEAM + inner + SEAM  # {,} stands inside one number.
    name, arguments = node.macroname, getattr(node.nodeargd, "argnlist", None) or []
    if name in _IS_LOOK or name in _SYMBOLS or name == "multicolumn":
        return _SYMBOLS.get(name, SEAM)
    if name in (*_FRACTIONS, *_CORNERS) and len(arguments) > 1:
        first, second = (shown([argument]).strip(f"{SEAM} ") for argument in arguments[-2:])
        if name in _CORNERS:
            return f"{first} \\ {second}"
        is_simple = not re.search(r"[/, ]", first + second)
        return f"{_FRACTION}{first}/{second}{SEAM}" if is_simple else f"({first})/({second})"
    try:
        symbol = _TO_TEXT.nodelist_to_text([node])
    except (ValueError, TypeError, KeyError, IndexError, AttributeError):  # Arguments are missing.
        symbol = ""
    is_symbol = symbol and (not any(arguments) or not symbol.isascii())
    return symbol if is_symbol else f"\\{name}{SEAM}{shown(arguments)}"


def finished(text: str, source: str) -> str:
    """`text` without its seams, or else the `source` if a seam parts two digits."""

    def mixed_number(match: re.Match[str]) -> str:
        whole, above, below = map(int, match.groups())
        return f"{whole * below + above}/{below}" if above < below else match[0]

    gap = " " if re.search("[,;]", text) else ""  # Alone in a cell, 1 ½ could be two payoffs.
    text = re.sub(
        rf"(?<![\w./‚])(\d{{1,9}})[{SEAM}{gap}]*{_FRACTION}(\d{{1,9}})/(\d{{1,9}})(?={SEAM})",
        mixed_number,
        text,
    ).replace(_FRACTION, SEAM)
    if re.search(rf"[\d.]{SEAM}+\.?\d", text):
        return source.replace(SEAM, "$")
    text = re.sub(r"\^(?=\*)", "", text.replace(SEAM, "")).strip()
    return text.replace("‚", ",") if re.search(";|, ", text) else text  # Then it is decimal.
