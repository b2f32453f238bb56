"""What people chose in a game."""

from typing import NamedTuple

import numpy as np


class Choices(NamedTuple):
    """The choices of those who played one role of one game. The chooser is the row player."""

    game: np.ndarray  # [2, own actions, the other's], in the data's units.
    shares: np.ndarray  # [own actions]
    total: float  # The number of choices behind the shares.
    name: str  # Both roles of a game have one name.
