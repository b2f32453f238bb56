"""Names for arrays with their axes. `*batch` stands for any number of axes, which count games."""

from typing import TypeAlias

import jax
import numpy as np
from jaxtyping import Bool, Float, Integer

Array: TypeAlias = np.ndarray | jax.Array

Bimatrices: TypeAlias = Float[Array, "*batch 2 rows cols"]
TreePayoffs: TypeAlias = Float[Array, "*batch players leaves"]
Strategy: TypeAlias = Float[Array, "*batch actions"]
ListedStrategies: TypeAlias = Float[Array, "*batch slots actions"]  # A slot for each equilibrium.

GameValues: TypeAlias = Float[Array, " *batch"]
GameFlags: TypeAlias = Bool[Array, " *batch"]
GameIndices: TypeAlias = Integer[Array, " *batch"]
ActionValues: TypeAlias = Float[Array, "*batch actions"]
ActionFlags: TypeAlias = Bool[Array, "*batch actions"]
SlotFlags: TypeAlias = Bool[Array, "*batch slots"]
LeafValues: TypeAlias = Float[Array, "*batch leaves"]
# The batch's axes, and then an axis for each player's actions. An annotation can have only one `*`.
CellValues: TypeAlias = Float[Array, " *batch_and_actions"]
CellFlags: TypeAlias = Bool[Array, " *batch_and_actions"]
