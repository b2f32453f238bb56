"""One dynamic game as a person writes it: exact payoffs and named moves."""

from __future__ import annotations

import dataclasses
import logging

import numpy as np

from nngames.games.single.game import Game
from nngames.games.single.numbers import is_too_long, shortened
from nngames.games.trees import drawing, normal_form, outline
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import TreeForm
from nngames.games.trees.labels import Labels, joined

ROUNDED_NORMAL_FORM = "Rounded the reduced normal form's payoffs, which have over 1,000 digits."


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class GameTree:
    """One dynamic game, with exact payoffs and named moves. It prints as a tree.

    Make one with `read_game` or `games.game_tree`. A notebook shows it as a drawing.

    Attributes:
        form: The tree without its payoffs and labels.
        payoffs: Fractions `[N, leaves]`, with the leaves depth first.
        labels: The names of its `players`, `sets`, `actions` and `nodes`, and its `title`.

    Example:
        >>> print(nngames.read_game("entry"))
        Entry (2 players, 3 leaves)
        <BLANKLINE>
        Entrant
        ├─ Out: 0, 2
        └─ Enter → Incumbent
           ├─ Fight: -1, -1
           └─ Share: 1, 1
    """

    form: TreeForm
    payoffs: np.ndarray
    labels: Labels

    @property
    def title(self) -> str:
        return self.labels.title

    @property
    def players(self) -> tuple[str, ...]:
        return self.labels.players

    @property
    def actions(self) -> tuple[tuple[str, ...], ...]:
        """For each player, the label of each entry of its strategy."""
        return tuple(tuple(a for one in sets for a in one) for sets in self.labels.actions[:-1])

    def batch(self) -> TreeBatch:
        """The game in floats.

        Returns:
            A `TreeBatch` with no batch axis.
        """
        return TreeBatch(self.form, self.payoffs.astype(np.float64))

    def normal_form(self) -> Game:
        """The reduced normal form, whose strategies say nothing of sets that they rule out.

        Returns:
            A `Game`. Each strategy's label joins those of its moves with "+". Payoffs of over
            1,000 digits are rounded, with a warning.

        Raises:
            InputError: If that game is past the limits of a `Game`.

        Example:
            >>> nngames.read_game("outside_option").normal_form().actions
            (('Out', 'In+A', 'In+B'), ('a', 'b'))
        """
        game = exact_normal_form(self)
        if (short := within_limits(game)) is not game:
            logging.getLogger("nngames").warning(ROUNDED_NORMAL_FORM)
        return short

    def __repr__(self) -> str:
        return f"<GameTree: {outline.heading(self.form, self.labels)}>"

    def __str__(self) -> str:
        return outline.to_text(self.form, self.payoffs, self.labels)

    def _repr_html_(self) -> str:
        return drawing.to_html(self.form, self.payoffs, self.labels)


def exact_normal_form(tree: GameTree) -> Game:
    """However long its fractions are."""
    strategies = normal_form.reduced_strategies(tree.form)
    names = tuple(
        tuple(joined(labels[move] for move in moves) for moves in listed)
        for labels, listed in zip(tree.actions, strategies, strict=True)
    )
    payoffs = normal_form.payoff_tables(tree.form, tree.payoffs, strategies)
    return Game(payoffs, names, tree.players, tree.title)


def within_limits(game: Game) -> Game:
    """`game` itself, or a copy in which the payoffs that are too long are rounded."""
    if not any(map(is_too_long, game.payoffs.flat)):
        return game
    return dataclasses.replace(game, payoffs=np.vectorize(shortened, "O")(game.payoffs))
