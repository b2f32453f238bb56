"""The players that the page may use. A request picks among them, and can name no file."""

import dataclasses
import functools
from collections.abc import Mapping

from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError, check_name
from nngames.players.architectures import architecture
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

    @functools.cached_property
    def labels(self) -> dict[str, str]:
        """Each name, followed by what the players are."""
        return {name: f"{name}: {describe(players)}" for name, players in self.by_name.items()}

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


def describe(players: Players) -> str:
    """What players are, in a few words. It comes from their settings, so a user's own have one."""
    loss, optimizer = (players.config.get(section, {}) for section in ("loss", "optimizer"))
    kind = "a joint solver" if loss.get("joint") else "independent learners" if loss else "networks"
    any_size = architecture(players.network).plays_any_shape
    size = "games of any size" if any_size else f"{shape_name(players.shapes[0], '×')} games"
    method = loss.get("name"), optimizer.get("name"), players.network.input
    traits = {
        "with the paper's loss and optimiser": method == ("squared_regret", "sgd", "raw"),
        "blind to the order of actions": players.network.name == "exchangeable",
        "who saw only the other's actions": loss.get("opponent") == "realised",
        "with social preferences": bool(players.utilities),
        f"the first of a population of {players.population}": players.population > 1,
    }
    return ", ".join([f"{kind} for {size}", *(trait for trait, holds in traits.items() if holds)])
