"""The one rule by which games and choices read decimal marks and separators of thousands.

Most numbers show their own decimal mark, but `1,200` and `1.200` do not. They follow the file's
other numbers, or else their currency. Failing that, a comma is in doubt, and a point is decimal
unless something speaks against it.
"""

import re
from collections.abc import Iterable

from nngames.games.single.numbers import plain

WORKBOOK = "workbook"  # In place of a separator. Its stored numbers have a decimal point.
CURRENCY = re.compile(r"^([+-]?)[$€£¥₹] ?|(?<=\d) ?[$€£]$")
GROUPED = re.compile(r"\d[.,'’ ]\d{3}(?!\d)")
_STYLES = {  # By decimal mark. India groups the higher digits in twos.
    ".": re.compile(r"([-+]?(?:\d+|[1-9]\d{0,2}([,'’ ])(?:\d{2,3}\2)*\d{3}))(?:\.(\d+))?"),
    ",": re.compile(r"([-+]?(?:\d+|[1-9]\d{0,2}([.'’ ])(?:\d{3}\2)*\d{3}))(?:,(\d+(E[-+]\d+)?))?"),
}


def readings(text: str) -> dict[str, str]:
    """The number in plain digits, for each decimal mark under which the text is one."""
    bare = CURRENCY.sub(r"\1", plain(text).strip("* "))
    found = ((mark, style.fullmatch(bare)) for mark, style in _STYLES.items())
    return {k: f"{m[1].replace(m[2] or ' ', '')}.{m[3] or ''}".rstrip(".") for k, m in found if m}


def plain_numbers(texts: Iterable[str], separator: str) -> tuple[dict[str, str], dict[str, str]]:
    """A file's numbers in plain digits, and a message for each that is in doubt."""
    found = {text: ways for text in texts if (ways := readings(text))}
    if separator == WORKBOOK:
        found = {t: ways for t, ways in found.items() if not re.fullmatch(r"-?\d+\.\d*[1-9]", t)}
    marks = {mark for ways in found.values() if len(ways) == 1 for mark in ways}
    wholes = [ways["."].lstrip("+-") for text, ways in found.items() if not re.search("[.,]", text)]
    longest, numbers, doubts = max(map(len, wholes), default=0), {}, {}
    for text, ways in found.items():
        mark = "." if "." in ways else ","
        if len(set(ways.values())) > 1:
            whole, decimal = sorted(ways.values(), key=len)
            shortest = decimal.rstrip("0").rstrip(".") if decimal.endswith("0") else f"{decimal}0"
            is_odd = separator == ";" or (longest == 3 and (separator != "," or whole[-1] == "0"))
            if len(marks) == 1:
                (mark,) = marks
            elif not marks and CURRENCY.search(text) and ("," in text or "€" in text):
                mark = "." if "," in text else ","
            elif marks or "," in text or is_odd:
                doubts[text] = (
                    f"The {'comma' if ',' in text else 'point'} in {text} could mark decimals or "
                    f"thousands. Write {shortest} or {whole}."
                )
        numbers[text] = ways[mark]
    return numbers, doubts
