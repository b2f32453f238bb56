"""What a user asks an evaluation to measure."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Sequence

from nngames.evaluation.playing import TEST_GAMES
from nngames.games.shapes import ShapeLike, as_shape, whole_number
from nngames.system.storage import PathLike, local_path


@dataclasses.dataclass(frozen=True)
class Options:
    """What to evaluate, and on how many games.

    Attributes:
        games: The number of test games.
        analyses: Names from `analyses.ANALYSES`. By default, all that suit the players.
        axiom_games: Test games for the axioms. By default all, or fewer for large networks.
        priors: With 0, the risk-dominant equilibrium is where tracing from the uniform prior ends.
            Otherwise it is the most frequent end over so many random priors.
        shapes: For the analysis `shapes`. By default, those of training and a dozen others.
        test_games: A sampler, or a `.npy` file of which at most `games` are used. By default, games
            like those of training, or uniform ones for the paper's variants and for a function.

    Raises:
        InputError: For a count that is no whole number, or a bad shape.
    """

    games: int = TEST_GAMES
    analyses: Sequence[str] = ()
    axiom_games: int = 0
    priors: int = 0
    shapes: Sequence[ShapeLike] = ()
    test_games: PathLike = ""

    def __post_init__(self) -> None:
        for name, least in [("games", 1), ("axiom_games", 0), ("priors", 0)]:
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least))
        shapes = self.shapes.split(",") if isinstance(self.shapes, str) else self.shapes
        object.__setattr__(self, "shapes", tuple(map(as_shape, shapes)))
        local_path(self.test_games)
        object.__setattr__(self, "test_games", os.fspath(self.test_games))
