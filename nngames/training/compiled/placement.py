"""How the work of a step is divided among devices.

The mesh has four axes. Runs of a sweep exchange nothing. The members of a population, and then the
players, exchange only their strategies. Shares of a batch exchange gradients. Devices go to the
axes in that order.

Devices that share a batch divide only the networks' work. Each then scores all the games.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any, TypeVar

import jax
import numpy as np
from jax.sharding import Mesh

from nngames.games.arrays import Batch
from nngames.games.forms import has_alike_players, moves
from nngames.messages.errors import InputError
from nngames.players.architectures import Networks
from nngames.system import backend
from nngames.training.compose import loss_keywords
from nngames.training.method import score, simultaneous, situate, softmax
from nngames.training.parts import find_parts
from nngames.training.settings import Settings
from nngames.training.stages import GameLoss, Outputs, PerPlayer, Play, Situation, Views
from nngames.training.state import State, network_groups

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Layout:
    """The number of devices on each axis."""

    run: int = 1
    player: int = 1
    batch: int = 1
    member: int = 1

    @classmethod
    def choose(cls, settings: Settings, n_runs: int, devices: Sequence[jax.Device]) -> "Layout":
        """The layout that uses all of `devices`. It raises if they cannot share the batch."""
        layout = cls.over(settings, n_runs, devices)
        if settings.batch_size % (batch := layout.batch):
            raise InputError(
                f"batch_size={settings.batch_size} does not divide into the {batch} equal shares "
                f"that {len(devices)} devices need. Use a multiple of {batch}, or fewer --devices."
            )
        return layout

    @classmethod
    def over(cls, settings: Settings, n_runs: int, devices: Sequence[jax.Device]) -> "Layout":
        """An accelerator would rather fill a spare slot with a copy than share a run."""
        count = len(devices)
        are_whole = n_runs >= count and backend.is_accelerator(devices[0])
        run = count if are_whole else math.gcd(n_runs, count)
        is_separable = count > run and _needs_only_strategies(settings)
        member = math.gcd(settings.population, count // run) if is_separable else 1
        left, seats = count // run // member, _alike_players(settings) if is_separable else 1
        player = seats if left % seats == 0 else 1
        return cls(run, player, left // player, member)

    def runs_per_device(self, n_runs: int) -> int:
        return math.ceil(n_runs / self.run)

    def mesh(self, devices: Sequence[jax.Device]) -> Mesh:
        grid = np.array(devices).reshape(self.run, self.member, self.player, self.batch)
        return Mesh(grid, ("run", "member", "player", "batch"))

    def divide(self, play: Play) -> dict[str, Any]:
        """Stages for `compose`, with which each device does its share inside `shard_map`."""
        if self.batch > 1:
            play = functools.partial(_play_own_games, play, self.batch)
        stages: dict[str, Any] = {"member_axes": ("member",) if self.member > 1 else ()}
        if self.player > 1:
            play = functools.partial(_play_own_network, play)
            stages |= {"meet": _meet_other_devices, "mean_score": _score_own_player}
        return stages | {"play": play}

    def of_all_players(self, values: PerPlayer, n_players: int) -> PerPlayer:
        """Joins a metric of which each device may know only its own members' and player's value."""
        players = np.arange(n_players)
        values = jax.lax.pmean(values, "member") if self.member > 1 else values
        return jax.lax.all_gather(values, "player")[players % self.player, players % len(values)]


def _needs_only_strategies(settings: Settings) -> bool:
    """Whether a network can take its step from one look at the others' play."""
    parts = find_parts(settings)
    return parts.rule is simultaneous and not loss_keywords(settings, parts)


def _alike_players(settings: Settings) -> int:
    """The number of players if they all do the same work, and otherwise 1."""
    count, *unlike = network_groups(settings)
    alike = all(
        has_alike_players(form) and len(moves(form)) == count for form in settings.form_cycle
    )
    return count if alike and not unlike else 1


def _play_own_network(play: Play, params: Networks, views: Views) -> Outputs:
    """`params` holds only this device's network. Its logits stand in for the others' too."""
    return play(params, (_own(views),)) * len(views)


def _meet_other_devices(state: State, games: Batch, own: Outputs, held: Outputs) -> list[Situation]:
    """Only this device's own situation is whole, and no other is scored."""
    theirs = tuple(jax.lax.all_gather(softmax(games, held[0]), "player"))
    return situate(games, own, (softmax(games, own[0]),) * len(own), theirs)


def _score_own_player(
    in_game: GameLoss, state: State, games: Batch, by_player: list[Situation]
) -> PerPlayer:
    return score(in_game, state, games, [_own(by_player)])


def _own(by_player: Sequence[T]) -> T:
    player = jax.lax.axis_index("player")
    return jax.tree.map(lambda *each: jax.lax.select_n(player, *each), *by_player)


def _play_own_games(play: Play, shares: int, params: Networks, views: Views) -> Outputs:
    size = len(views[0]) // shares
    start = size * jax.lax.axis_index("batch")
    own = jax.tree.map(lambda payoffs: jax.lax.dynamic_slice_in_dim(payoffs, start, size), views)
    return jax.lax.all_gather(play(_replicated(params), own), "batch", tiled=True)


@jax.custom_jvp
def _replicated(params: Networks) -> Networks:
    """The weights unchanged. Their gradient is averaged over the devices that share the batch."""
    return params


@_replicated.defjvp
def _(primals: tuple[Networks], tangents: tuple[Networks]) -> tuple[Networks, Networks]:
    return _replicated(*primals), jax.lax.pmean(tangents[0], "batch")
