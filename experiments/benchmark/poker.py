"""Zero-sum card games, as large trees with known values."""

import itertools
from fractions import Fraction
from typing import Any

from nngames.games import chance, game_tree, move
from nngames.games.trees.tree import GameTree

_PLAYERS = "First", "Second"


def high_card(cards: int) -> GameTree:
    """Each antes 1 and draws a card. The first checks or bets 1, and the second folds or calls."""

    def deal(first: int, second: int) -> Any:
        won = 1 if first > second else -1
        answer = move("Second", {"Fold": (1, -1), "Call": (2 * won, -2 * won)}, str(second))
        return move("First", {"Check": (won, -won), "Bet": answer}, str(first))

    pairs = list(itertools.permutations(range(1, cards + 1), 2))
    deals = {f"{a}-{b}": (Fraction(1, len(pairs)), deal(a, b)) for a, b in pairs}
    return game_tree(_PLAYERS, chance(deals), f"High card of {cards}")


def leduc(ranks: str = "JQK") -> GameTree:
    """Southey et al. (2005): two cards of each rank, and bets of 2, then 4, at most two a round."""

    def draw(seen: str, then: Any) -> Any:
        left = {rank: 2 - seen.count(rank) for rank in ranks}
        odds = {rank: Fraction(n, sum(left.values())) for rank, n in left.items() if n}
        return chance({rank: (p, then(seen + rank)) for rank, p in odds.items()})

    def bets(cards: str, past: str, now: str, pots: tuple[int, int]) -> Any:
        turn, most = len(now) % 2, max(pots)
        if now[1:].endswith("c") and len(cards) == 2:
            return draw(cards, lambda dealt: bets(dealt, now + " ", "", pots))
        if now[1:].endswith("c"):
            first, second = ((card == cards[2], ranks.index(card)) for card in cards[:2])
            won = most * ((first > second) - (first < second))
            return won, -won
        options = (
            {"Fold": (pots[1], -pots[1]) if turn else (-pots[0], pots[0])} if "r" in now else {}
        )
        options["Call"] = bets(cards, past, now + "c", (most, most))
        if now.count("r") < 2:
            raised = most + 2 * (len(cards) - 1)
            options["Raise"] = bets(
                cards, past, now + "r", (most, raised) if turn else (raised, most)
            )
        return move(_PLAYERS[turn], options, f"{cards[turn]}{cards[2:]} {past}{now}".strip())

    root = draw("", lambda one: draw(one, lambda two: bets(two, "", "", (1, 1))))
    return game_tree(_PLAYERS, root, "Leduc poker")
