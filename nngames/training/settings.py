"""Every field of a config, with its default: the paper's 2×2 baseline.

Users edit an `ml_collections.ConfigDict`. Training reads the frozen `Settings` made from it.
"""

import dataclasses
import json
import math
import numbers
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from flax import traverse_util
from ml_collections import ConfigDict

from nngames.games.forms import Form
from nngames.games.shapes import parse_shapes
from nngames.games.trees.builder import parse_form
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError, check_name
from nngames.players.layers import NetworkSettings
from nngames.players.utilities import OWN
from nngames.plugins.extra import Extra, as_extra
from nngames.system import digests

# No weight depends on these fields.
BOOKKEEPING = ("checkpoint_every", "validation_games", "snapshots", "metrics")
# These are arrays of the state, so the runs of one compiled program may differ in them.
SWEPT_FIELDS = ("seed", "optimizer.learning_rate", "optimizer.col_learning_rate")
_SAME_METHOD = (*BOOKKEEPING, "skip_saturated")  # These change the weights at most by rounding.


@dataclasses.dataclass(frozen=True)
class LossSettings:
    name: str = "squared_regret"
    feedback: str = "whole"  # In a tree, or "each_set". Or "played": the payoff of one play.
    opponent: str = "mixed"  # Or "realised": one action drawn from the opponent's strategy.
    entropy: float = 0.0  # The weight of an entropy bonus at the start...
    final_entropy: float = 0.0  # ...and where the learning rate has decayed to zero.
    joint: bool = False  # Gradients flow through all strategies: a solver, not learners.
    anchor: float = 0.0  # The weight of the divergence from the play of a player's own past...
    anchor_steps: int = 500  # ...weights, averaged over about this many steps.
    fit_reply: bool = False  # Imitate the loss's minimiser in each game, rather than descend it.

    @property
    def draws_actions(self) -> bool:
        return self.opponent == "realised" or self.feedback == "played"

    @property
    def has_entropy(self) -> bool:
        return bool(self.entropy or self.final_entropy)


@dataclasses.dataclass(frozen=True)
class OptimizerSettings:
    name: str = "sgd"
    rule: str = "simultaneous"  # Which gradient each network descends.
    learning_rate: float = 0.5
    col_learning_rate: float = 0.0  # The second player's, where it differs; 0 means the same.
    schedule: str = "exponential"  # Or "linear": the rate also falls to zero at the last step.
    decay: float = 0.999999  # The factor by which the rate falls in each step.
    warmup_steps: int = 0
    momentum: float = 0.0  # β₁ for Adam.
    average: float = 0.0  # Play the average weights of about this last share of the steps.
    clip: float = 0.0  # The largest norm of one network's gradient; 0 means any.


@dataclasses.dataclass(frozen=True)
class Settings:
    seed: int = 0
    n_actions: int = 2
    shapes: str = ""  # Such as "3x7" or "3x3,2x2x2", taken in turn. Empty: n_actions by n_actions.
    tree: str = ""  # A dynamic game, in place of both. `read_settings` makes this its form.
    steps: int = 2**23
    batch_size: int = 128
    checkpoint_every: int = 2**14
    validation_games: int = 2**12
    snapshots: int = 0  # Copies of the weights to keep for each tenfold rise in the step.
    metrics: str = ""  # Names from `METRICS`, separated by commas, for the learning curve.
    sampler: str = "uniform"
    final_sampler: str = ""  # Its share of the games rises from none to all...
    curriculum_steps: int = 0  # ...over this many steps.
    population: int = 1  # The networks in each role...
    matching: str = "random"  # ...and who meets whom.
    utility: str = OWN  # What a player wants, as in "altruism:0.5".
    col_utility: str = ""  # The second player's, where it differs.
    games: str = ""  # A .npy file to train on instead. A run adds its digest to the name...
    against: str = ""  # ...as it does for the weights files among these fixed opponents.
    init: str = ""  # Trained players to start from, whose networks' settings come with them.
    skip_saturated: bool = True  # Do not backpropagate games whose gradient rounding would lose.
    network: NetworkSettings = dataclasses.field(default_factory=NetworkSettings)
    loss: LossSettings = dataclasses.field(default_factory=LossSettings)
    optimizer: OptimizerSettings = dataclasses.field(default_factory=OptimizerSettings)
    extra: Extra = ()  # Free fields for a user's own parts.

    def __post_init__(self) -> None:
        object.__setattr__(self, "network", dataclasses.replace(self.network, extra=self.extra))

    @classmethod
    def from_config(cls, config: "Config", base: "Settings | None" = None) -> "Settings":
        """Checks the names and types of the fields. Missing ones are `base`'s, or the defaults."""
        return config if isinstance(config, Settings) else _build(base or cls(), config, "")

    @property
    def form(self) -> TreeForm | None:
        return parse_form(self.tree) if self.tree else None

    @property
    def form_cycle(self) -> tuple[Form, ...]:
        """The forms of successive steps, which then repeat. A form may be listed twice."""
        if self.form:
            return (self.form,)
        return parse_shapes(self.shapes) if self.shapes else ((self.n_actions, self.n_actions),)

    @property
    def game_forms(self) -> tuple[Form, ...]:
        return tuple(dict.fromkeys(self.form_cycle))

    @property
    def opponents(self) -> list[str]:
        return digests.split_list(self.against)

    @property
    def samplers(self) -> dict[str, str]:
        """The names of the run's samplers, by their field."""
        final = {"final_sampler": self.final_sampler} if self.final_sampler else {}
        return {"sampler": self.sampler, **final}

    @property
    def utilities(self) -> tuple[str, ...]:
        """The utility's name and the second player's, or none if all want only their own payoff."""
        names = self.utility, self.col_utility or self.utility
        return () if names == (OWN, OWN) else names

    @property
    def metric_names(self) -> list[str]:
        return digests.split_list(self.metrics)

    def to_dict(self) -> dict[str, Any]:
        extra = json.loads(json.dumps(dict(self.extra)))  # With lists, as it is stored.
        return dataclasses.asdict(self) | {"network": self.network.to_dict(), "extra": extra}

    def fields(self) -> dict[str, Any]:
        """All values by dotted name."""
        return traverse_util.flatten_dict(self.to_dict(), sep=".")

    def with_fields(self, fields: Mapping[str, Any]) -> "Settings":
        """A copy with some values, given by dotted name, replaced."""
        return self.from_config(traverse_util.unflatten_dict(dict(fields), sep="."), self)

    def changes_from(self, other: "Settings") -> dict[str, Any]:
        """The values that differ from `other`'s and can change the trained weights."""
        ours, theirs, fields = self.method(), other.method(), self.fields()
        return {k: fields.get(k) for k in ours | theirs if ours.get(k) != theirs.get(k)}

    def method(self) -> dict[str, Any]:
        """All that decides the trained weights, with files by their content and not their name."""
        fields = {name: value for name, value in self.fields().items() if name not in _SAME_METHOD}
        opponents = ",".join(map(digests.content_of, self.opponents))
        files = {name: digests.content_of(fields[name]) for name in ("games", "init")}
        return fields | files | {"against": opponents}

    def method_key(self) -> str:
        """A key that is equal for runs that differ only in their seed."""
        return json.dumps(self.method() | {"seed": 0}, sort_keys=True)


Config: TypeAlias = ConfigDict | Mapping[str, Any] | Settings


def default_config() -> ConfigDict:
    """A config to edit, which holds the paper's 2×2 baseline.

    Returns:
        A locked `ConfigDict` of every field, so that a misspelt one is refused. Only its section
        `extra` takes new ones.

    Example:
        >>> config = nngames.default_config()
        >>> config.network.depth, config.network.width
        (8, 256)
    """
    config = ConfigDict(Settings().to_dict()).lock()
    config.extra.unlock()
    return config


def _build(default: Any, values: Any, prefix: str) -> Any:
    if not isinstance(values, Mapping | ConfigDict):
        raise InputError(f"{prefix.rstrip('.') or 'A config'} must hold fields, not {values!r}.")
    known = [prefix + name for name in vars(default) if prefix + name != "network.extra"]
    changes: dict[str, Any] = {}
    for name, value in values.items():
        check_name("config field", f"{prefix}{name}", known)
        old = getattr(default, name)
        if name == "extra":
            changes[name] = as_extra(dict(old + as_extra(value)))
        elif dataclasses.is_dataclass(old):
            changes[name] = _build(old, value, f"{prefix}{name}.")
        else:
            changes[name] = _convert(value, type(old), prefix + name)
    return dataclasses.replace(default, **changes)


def _convert(value: Any, kind: type, name: str) -> Any:
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    finite = number and abs(value) < math.inf
    fits, wanted = {
        int: (finite and value == int(value), "a whole number"),
        float: (finite, "a finite number"),
        bool: (isinstance(value, bool), "True or False"),
        str: (isinstance(value, str), "a name"),
    }[kind]
    if not fits:
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return kind(value)
