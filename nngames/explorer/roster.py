"""The players that the page may use. A request picks among them, and can name no file."""

import dataclasses
import functools
from collections.abc import Mapping

from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError, check_name
from nngames.players.players import Players

MOST_ACTIONS = 8
_MATCH_SHAPES = ((3, 3), (2, 2), (4, 4), (5, 5))


@dataclasses.dataclass(frozen=True)
class Roster:
    by_name: Mapping[str, Players]

    @staticmethod
    def suits(players: Players) -> bool:
        return not players.form and (len(players.shapes[0]) == 2 or players.fits((2, 2)))

    @functools.cached_property
    def matches(self) -> dict[Shape, list[str]]:
        """The sizes that a match can have, each with the players that play it."""
        trained = (players.shapes[0] for players in self.by_name.values())
        shapes = [s for s in [*_MATCH_SHAPES, *trained] if len(s) == 2 and max(s) <= MOST_ACTIONS]
        fitting = {s: [name for name, p in self.by_name.items() if p.fits(s)] for s in shapes}
        return {shape: names for shape, names in fitting.items() if names}

    def choose(self, name: object, shape: Shape) -> tuple[str, Players]:
        """The players of that name or, with no name, the first that play this shape."""
        if not name:
            name = next((k for k, players in self.by_name.items() if players.fits(shape)), None)
            if name is None:
                raise InputError(
                    f"None of these players play {shape_name(shape, '×')} games. Start the page "
                    "with --players=any."
                )
        check_name("name of players", name := str(name)[:1000], self.by_name)
        self.by_name[name].check_fits(shape)
        return name, self.by_name[name]
