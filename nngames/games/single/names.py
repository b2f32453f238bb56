"""The order that players' names imply, as in "Firm 1" and "Firm 2"."""

import re
from collections.abc import Sequence

NUMERALS = {
    word: number
    for words in ("a b c d", "i ii iii iv", "one two three four", "first second third fourth")
    for number, word in enumerate(words.split(), 1)
}
_NUMBERED = re.compile(rf"(.*?)[\s_#.]*(\d{{1,2}}|(?<![a-z])(?:{'|'.join(NUMERALS)}))")


def numbered(name: str) -> tuple[str, int] | None:
    """The kind of player and its number. "Player 2", "P2" and "2" are of no particular kind."""
    if not (match := _NUMBERED.fullmatch(name.lower().strip()[-40:])):
        return None
    kind, number = match.groups()
    if not number.isdecimal():  # A lone letter may as well be an initial.
        return "" if kind == "player" else kind or "letter", NUMERALS[number]
    return "" if kind == "player" or len(kind) == 1 else kind, int(number)


def seats(names: Sequence[str]) -> list[int]:
    """Each player's place among a cell's payoffs: by its number, or else the first that is free.

    Numbers count only among players of one kind: "Buyer 1" need not come before "Seller".
    """
    found = {i: number_of for i, name in enumerate(names) if (number_of := numbered(name))}
    kinds = {kind for kind, _ in found.values()} - {""}
    lowest = min((1, *(number for _, number in found.values())))
    taken = {i: number - lowest for i, (_, number) in found.items()}
    free = sorted(set(range(len(names))) - set(taken.values()))
    mixed = len(kinds) > 1 or (kinds and len(found) < sum(map(bool, names)))
    if mixed or len(free) + len(taken) != len(names):
        return list(range(len(names)))
    return [taken[i] if i in taken else free.pop(0) for i in range(len(names))]
