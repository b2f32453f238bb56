"""What the texts of cells say: payoffs, something like them, or a spreadsheet's damage."""

import functools
import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from nngames.formats.numerals import CURRENCY, readings
from nngames.games.single.numbers import is_number, plain

EXAMPLE = "Write each cell as two payoffs, such as 3,0 or (3, 0)."
AS_PAIRS = "Read cells such as {} as pairs of payoffs, not as single numbers."
BRACKETED = r"[(\[][^()\[\]]{0,2000}[)\]]"
NAME = re.compile(r"\S{3,} (\d|[A-Z]|II)|.*\bplayer", re.IGNORECASE)  # As in "Player 2".
THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?")  # As in 1 300.

_PAIR = r"\d\W?[,;]\W{0,3}\d"
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)", re.IGNORECASE)
_SYMBOL = re.compile(r"[-+]?\d*[a-zα-ω]\d?([-+*/]\w+)*|\W*\d.*|\W*")
_MONTH = "jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|janv|févr|mars|avr|ene|mrz"
_DATE = re.compile(
    rf"\d\d?[-. ]+({_MONTH})\.?([- ]\d+)?|({_MONTH})[-. ]+\d\d"
    r"|\d{1,4}([-/.])\d\d?\4\d{1,4}([ T][\d:]+)?|\d\d?月\d\d?日",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#(NAME\?|[A-Z/0]+!|N/A|###+)|Err:\d+")


@functools.lru_cache(maxsize=2**18)
def payoffs(text: str) -> tuple[str, ...]:
    """The numbers in a cell that holds nothing else. Stars and currencies are dropped."""
    found = tuple(CURRENCY.sub(r"\1", part.strip("*")) for part in split(text))
    are_numbers = all(is_number(p) or readings(p) or _NOT_FINITE.fullmatch(p) for p in found)
    return found if are_numbers else ()


def could_be_one(text: str) -> str:
    marks = "a space for thousands" if " " in text else "decimal commas or thousands"
    return (
        f"Cells such as {text} could be pairs, or numbers with {marks}. Put each pair in brackets "
        "with a comma, or write single numbers as in 1500.25."
    )


def doubt(text: str) -> str:
    """Why a cell's payoffs could be one number, if they could."""
    parts = payoffs(text)
    if len(parts) > 1 and not re.search(r"[(\[;]|, ", text):
        is_amount = CURRENCY.search(plain(text)) and readings(text)
        if is_amount or parts[0] == "-0" or any(re.match(r"0\d", part) for part in parts[1:]):
            return (
                f"{text!r} looks like one number with decimal commas or thousands, not like two "
                "payoffs. Write numbers as in 1500.25, and pairs as in (1, 5)."
            )
        if re.fullmatch(r"\S+ \d+/\d+", text):
            return f"{text!r} could be a mixed number. Write it as one fraction, or as (1, 1/2)."
    return ""


def resembles_payoffs(text: str) -> bool:
    """Whether a text may be a cell that went wrong, such as `4?,5`, `x,y` or a date."""
    parts = re.split(r"\s*[,;]\s*", plain(text).strip("()[]<>{} "))
    symbolic = len(parts) > 1 and (
        all(map(_SYMBOL.fullmatch, parts))
        or (any(map(is_number, parts)) and " " not in "".join(parts))
    )
    return symbolic or bool(damage(text) or re.search(rf"{_PAIR}|\\[a-zA-Z]+-?\d", text))


def ends_like_a_row(text: str) -> bool:
    """Whether a line of words ends in a cell of payoffs, or in two numbers."""
    last = text.split()[-2:]
    has_pair = re.search(_PAIR, text) and re.search(r"[\d)\]*]$", text)
    return bool(has_pair or (last and all(map(payoffs, last))))


def stand_out(texts: Sequence[str], payoff: str) -> bool:
    """Whether texts that look like payoffs are labels by their style, or by counting up evenly."""
    if len(payoffs(payoff)) > 1:
        return all(text.startswith(("(", "[")) for text in texts) and payoff[0] not in "(["
    return counts_up(texts)


def rises(texts: Sequence[str]) -> list[Fraction]:
    """The values of two or more rising numbers, or else nothing."""
    simple = all(re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]{1,9})?", text) for text in texts)
    values = list(map(Fraction, texts)) if simple and len(texts) > 1 else []
    return values if all(a < b for a, b in itertools.pairwise(values)) else []


def counts_up(texts: Sequence[str]) -> bool:
    values = rises(texts)
    steps = {after - before for before, after in itertools.pairwise(values)}
    return len(steps) == 1 and (len(values) > 2 or values[0] in steps or values == [0, 1])


def distinct(texts: Sequence[str]) -> bool:
    return len(set(texts)) == len(texts)


def damage(text: str) -> str:
    """What a spreadsheet has made of a cell, if it shows."""
    mend = "Format the cells as text, and type them again."
    if _DATE.fullmatch(text):
        return f"{text!r} is a date, which a spreadsheet makes of a 1/2 or a 4,5. {mend}"
    if _SPREADSHEET_ERROR.fullmatch(text):
        return f"{text!r} is a spreadsheet's error, which it makes of entries such as -1,2. {mend}"
    return ""


def no_number(text: str) -> str:
    """Why a cell that stands for payoffs holds none, where that is plain."""
    if re.search(r"\d ?[%‰]|^%\W*$", text):
        return "The payoffs are percentages. Remove each % sign, so that 58% becomes 58."
    if is_blank(text):
        return f"{text[:40]!r} leaves a payoff open. Fill in a number, or remove that action."
    return ""


def is_blank(text: str) -> bool:
    """Whether a cell has a mark for a payoff that is still to be filled in, as in `3,?`."""
    return any(re.fullmatch(r"\?+|_+|\.\.+|…", part) for part in split(text))


def split(text: str) -> list[str]:
    """If a semicolon or a space splits a cell, a comma left in a part is decimal."""
    inner = re.sub(r"(?<=\d) (?=[$€£](?! ?\d))", "", plain(text).strip().rstrip("*"))
    if re.fullmatch(BRACKETED, inner):
        inner = inner[1:-1].strip()
        if is_number(inner):  # Accountants mean a loss by this, and others a label.
            return [text]
    for separator in (";", r",\s|\s,", ",", r"\s+"):
        if len(parts := re.split(separator, inner)) > 1:
            return [part.strip() for part in parts]
    return [inner]
