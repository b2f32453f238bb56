"""Dynamic games known by name.

`outside_option` is a battle of the sexes that player 1 can avoid, and `two_outside_options` is
Schotter, Weigelt and Wilson's (1994) game in which both can. `selten_horse` (Selten 1975) has a
subgame-perfect equilibrium that is not sequential. `kuhn` is poker with three cards.
"""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction

from nngames.games.trees.nodes import Branching, Number, Subtree, chance, game_tree, move
from nngames.games.trees.tree import GameTree

_ONE, _TWO, _THREE = _NUMBERED = ["Player 1", "Player 2", "Player 3"]


def _entry() -> GameTree:
    reply = move("Incumbent", {"Fight": (-1, -1), "Share": (1, 1)})
    root = move("Entrant", {"Out": (0, 2), "Enter": reply})
    return game_tree(["Entrant", "Incumbent"], root, "Entry")


def _centipede(moves: int, large: Fraction) -> GameTree:
    """McKelvey and Palfrey (1992). Who takes gets the large pile, and each pass doubles both."""
    piles = [(large * 2**k, large * 2**k / 4)[:: (-1) ** k] for k in range(moves + 1)]
    node: Subtree = piles[moves]
    for k in reversed(range(moves)):
        node = move(_NUMBERED[k % 2], {"Take": piles[k], "Pass": node})
    return game_tree([_ONE, _TWO], node, f"Centipede of {moves} moves")


def _coordination(mine: str, theirs: str, first: Sequence[int], info_set: str) -> Branching:
    """Both choose at once. The second pair of actions pays the reverse of the first."""
    rows = [(first, (0, 0)), ((0, 0), first[::-1])]
    replies = (move(_TWO, dict(zip(theirs, row, strict=True)), info_set) for row in rows)
    return move(_ONE, dict(zip(mine, replies, strict=True)))


def _outside_option() -> GameTree:
    root = move(_ONE, {"Out": (2, 2), "In": _coordination("AB", "ab", (3, 1), "")})
    return game_tree([_ONE, _TWO], root, "Battle of the sexes with an outside option")


def _two_outside_options() -> GameTree:
    second = move(_TWO, {"Take": (0, 1), "Pass": _coordination("TB", "TB", (6, 3), "")})
    root = move(_ONE, {"Take": (4, 4), "Pass": second})
    return game_tree([_ONE, _TWO], root, "Schotter, Weigelt and Wilson's game")


def _horse() -> GameTree:
    after_one = move(_THREE, {"L": (0, 0, 0), "R": (3, 2, 2)}, "")
    after_two = move(_THREE, {"L": (0, 0, 1), "R": (4, 4, 0)}, "")
    second = move(_TWO, {"Down": after_two, "Across": (1, 1, 1)})
    return game_tree(_NUMBERED, move(_ONE, {"Down": after_one, "Across": second}), "Selten's horse")


def _signalling(
    title: str,
    types: Mapping[str, tuple[Number, str]],
    messages: Sequence[str],
    replies: Sequence[str],
) -> GameTree:
    """Each type has a probability, and a payoff pair for each message and reply in turn."""

    def sender(name: str, payoffs: str) -> Branching:
        pairs = (pair.split(",") for pair in payoffs.split())
        heard = {m: move("Receiver", {r: next(pairs) for r in replies}, m) for m in messages}
        return move("Sender", heard, name)

    root = chance({name: (p, sender(name, payoffs)) for name, (p, payoffs) in types.items()})
    return game_tree(["Sender", "Receiver"], root, title)


def _beer_quiche() -> GameTree:
    """Cho and Kreps (1987)."""
    types = {"Weak": ("1/10", "0,1 2,0 1,1 3,0"), "Strong": ("9/10", "1,0 3,1 0,0 2,1")}
    return _signalling("Beer-quiche", types, ["Beer", "Quiche"], ["Duel", "No duel"])


def _brandts_holt(number: int, a: str, b: str) -> GameTree:
    """Brandts and Holt (1993)."""
    types = {"A": ("1/2", a), "B": ("1/2", b)}
    return _signalling(f"Brandts and Holt's game {number}", types, "NS", "CDE")


def _kuhn_poker() -> GameTree:
    def deal(first: str, second: str) -> Branching:
        sign = 1 if "JQK".index(first) > "JQK".index(second) else -1
        called = (2 * sign, -2 * sign)
        answer = move(_ONE, {"Fold": (-1, 1), "Call": called}, f"{first}, facing a bet")
        checked = move(_TWO, {"Check": (sign, -sign), "Bet": answer}, f"{second}, after a check")
        raised = move(_TWO, {"Fold": (1, -1), "Call": called}, f"{second}, facing a bet")
        return move(_ONE, {"Check": checked, "Bet": raised}, first)

    deals = {a + b: ("1/6", deal(a, b)) for a, b in itertools.permutations("JQK", 2)}
    return game_tree([_ONE, _TWO], chance(deals), "Kuhn poker")


_TYPE_B = "30,30 30,45 30,0 45,0 0,30 0,15"

TREES = {
    "entry": _entry(),
    "centipede": _centipede(4, Fraction(4, 5)),
    "centipede_6": _centipede(6, Fraction(2, 5)),
    "outside_option": _outside_option(),
    "two_outside_options": _two_outside_options(),
    "selten_horse": _horse(),
    "beer_quiche": _beer_quiche(),
    "brandts_holt_3": _brandts_holt(
        3, "45,30 15,0 30,15 30,90 0,15 45,15", "30,30 0,45 30,15 45,0 15,30 30,15"
    ),
    "brandts_holt_4": _brandts_holt(4, "30,30 0,0 50,35 45,90 15,15 100,30", _TYPE_B),
    "brandts_holt_5": _brandts_holt(5, "45,30 0,0 0,15 30,90 30,15 60,60", _TYPE_B),
    "kuhn": _kuhn_poker(),
}
OTHER_NAMES = {"signalling": "beer_quiche", "kuhn_poker": "kuhn"}
