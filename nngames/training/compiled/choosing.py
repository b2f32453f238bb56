"""Which devices training uses, unless the user names them.

Runs get whole devices first. A device stays idle rather than take a share that is too small to
repay the exchange with the others.
"""

import itertools
from collections.abc import Sequence

import jax

from nngames.system import backend
from nngames.training.compiled.placement import Layout
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_LEAST_CPU_FLOPS = 1e7  # Of a step whose players get a core each.
# These two are estimates from an H100's speed and bandwidth, and have not been measured.
_LEAST_ACCELERATOR_FLOPS = 5e9  # Of one device's share of a step.
_FEWEST_GAMES = 256  # Of one share of a batch. With fewer, summing the gradients takes longer.


def useful_devices(
    settings: Settings, n_runs: int, devices: Sequence[jax.Device]
) -> list[jax.Device]:
    """The most of `devices` that make these runs faster. Each host gives equally many."""
    hosts = sorted({device.process_index for device in devices})
    by_host = [[device for device in devices if device.process_index == host] for host in hosts]
    choices = [
        list(itertools.chain.from_iterable(own[:count] for own in by_host))
        for count in range(min(map(len, by_host)), 0, -1)
    ]
    pays = _pays_on_accelerators if backend.is_accelerator(devices[0]) else _pays_on_cpus
    useful = (c for c in choices if pays(settings, n_runs, Layout.over(settings, n_runs, c)))
    return next(useful, choices[-1])


def _pays_on_cpus(settings: Settings, n_runs: int, layout: Layout) -> bool:
    """Sharing a batch never does, since XLA's threads already do that."""
    is_large = step_flops(settings) * n_runs >= _LEAST_CPU_FLOPS
    return layout.batch == 1 and (layout.member * layout.player == 1 or is_large)


def _pays_on_accelerators(settings: Settings, n_runs: int, layout: Layout) -> bool:
    if (shares := layout.member * layout.player * layout.batch) == 1:
        return (layout.run - 1) * layout.runs_per_device(n_runs) < n_runs  # None has only copies.
    games, rest = divmod(settings.batch_size, layout.batch)
    is_large = step_flops(settings) / shares >= _LEAST_ACCELERATOR_FLOPS
    has_games = layout.batch == 1 or (games >= _FEWEST_GAMES and not rest)
    return layout.run == n_runs and is_large and has_games
