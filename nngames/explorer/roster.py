"""The players that the page may use. A request picks among them, and can name no file."""

import dataclasses
from collections.abc import Mapping

from nngames.errors import InputError, check_name
from nngames.games.shapes import Shape, shape_name
from nngames.players.players import Players


@dataclasses.dataclass(frozen=True)
class Roster:
    by_name: Mapping[str, Players]

    @staticmethod
    def suits(players: Players) -> bool:
        return not players.form and (len(players.shapes[0]) == 2 or players.fits((2, 2)))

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
