"""Many updates of many runs as one compiled program."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from nngames.games.arrays import Array, SolutionConcept
from nngames.training.opponents import block_steps, play_ahead
from nngames.training.placement import Layout
from nngames.training.saturation import first_skipping_step
from nngames.training.settings import BOOKKEEPING, Settings
from nngames.training.state import State, init_state
from nngames.training.update import SweptSettings, update

SWEPT_FIELDS = ("seed", "optimizer.learning_rate")
_STATE = PartitionSpec("run", "player")
_RUNS = PartitionSpec("run")
_ALL = PartitionSpec()
# It runs once, and optimising its random draws would take seconds for each network.
_init_state = jax.jit(
    init_state, static_argnums=0, compiler_options={"xla_backend_optimization_level": 1}
)


def compiled_part(settings: Settings) -> Settings:
    """`settings` without the values that the compiled program does not depend on."""
    unused = [*SWEPT_FIELDS, *BOOKKEEPING]
    if settings.optimizer.schedule != "linear":
        unused.append("steps")
    return settings.with_fields(dict.fromkeys(unused, 1) | {"init": "", "skip_saturated": True})


def initial_state(settings: Settings) -> State:
    """A run's state at step 0, on the host."""
    return jax.device_get(_init_state(compiled_part(settings), np.uint32(settings.seed)))


@functools.lru_cache(maxsize=8)
def make_advance(
    settings: Settings, layout: Layout, mesh: Mesh, skip_saturated: bool = False
) -> Any:
    """The jitted `(states, swept, own_games, start, stop) -> states`, with runs on the first axis.

    The bounds are arguments, so one executable serves every stretch of a run, and the weights do
    not depend on where a run was interrupted.
    """

    def advance(
        states: State, swept: SweptSettings, own_games: Any, start: Array, stop: Array
    ) -> State:
        def advance_run(run: tuple[State, SweptSettings]) -> State:
            step = functools.partial(
                update, settings, layout, run[1], skip_saturated=skip_saturated, own_games=own_games
            )
            return jax.lax.fori_loop(start, stop, step, run[0])

        if skip_saturated:  # One run after another, so that none has a say in what another skips.
            return jax.lax.map(advance_run, (states, swept))
        return jax.vmap(advance_run)((states, swept))

    sharded = jax.shard_map(
        advance,
        mesh=mesh,
        in_specs=(_STATE, _RUNS, _ALL, _ALL, _ALL),
        out_specs=_STATE,
        check_vma=False,
    )
    is_thin = skip_saturated and settings.batch_size < settings.network.width
    options = _cpu_options(is_thin) if _platform(mesh) == "cpu" else None
    return jax.jit(sharded, donate_argnums=0, compiler_options=options)


def _platform(mesh: Mesh) -> str:
    return mesh.devices.flat[0].platform


@functools.cache
def _cpu_options(is_thin: bool) -> dict[str, Any] | None:
    """Wide vectors, and XLA's own code for what its kernel library runs slowly.

    That is tiny sums, and the thin products of a backward pass over far fewer games than units.
    """
    in_library = "" if is_thin else "LIBRARY_FUSION_TYPE_INDIVIDUAL_DOT"
    options = {
        "xla_cpu_prefer_vector_width": 512,
        "xla_cpu_experimental_ynn_fusion_type": in_library,
        # XLA aborts when one device waits 40 s for another, as it does after Ctrl-Z or a sleep.
        "xla_cpu_collective_call_warn_stuck_seconds": 10**7,
        "xla_cpu_collective_call_terminate_timeout_seconds": 10**7,
    }
    try:
        jax.jit(jnp.negative, compiler_options=options).lower(0.0).compile()
    except jax.errors.JaxRuntimeError:  # Another version of XLA may not know them.
        return None
    return options


class Program:
    """The states of some runs on their devices, all at the same step."""

    def __init__(
        self,
        runs: Sequence[Settings],
        states: Sequence[State],
        step: int,
        devices: Sequence[Any],
        own_games: np.ndarray | None = None,
        opponents: SolutionConcept | None = None,
    ) -> None:
        layout = Layout.choose(runs[0], len(runs), len(devices))
        self.step, self._settings = step, compiled_part(runs[0])
        self._mesh = layout.mesh(devices)
        self._make_advance = functools.partial(make_advance, self._settings, layout, self._mesh)
        self._skips_from = first_skipping_step(runs[0], _platform(self._mesh))
        self._states = self._place(_stacked(states), _STATE)
        self._seeds = np.array([run.seed for run in runs], np.uint32)
        rates = np.array([run.optimizer.learning_rate for run in runs], np.float32)
        self._swept = self._place(SweptSettings(self._seeds, rates), _RUNS)
        self._own_games = self._place(own_games, _ALL)  # As a constant, it would be folded slowly.
        self._opponents, self._played_until = opponents, -1
        self._gather = jax.jit(_copy, out_shardings=NamedSharding(self._mesh, _ALL))
        self._call(step)  # Compiles, so that no later call's time includes it.

    def advance(self, stop: int) -> None:
        """Trains up to step `stop`. Only fixed opponents need the host on the way."""
        while self.step < stop:
            self._call(int(min(stop, self._skips_from)) if self.step < self._skips_from else stop)

    def _call(self, stop: int) -> None:
        if self._opponents:
            stop = min(stop, self._play_ahead(self._opponents))
        advance = self._make_advance(self.step >= self._skips_from)
        bounds = np.int32(self.step), np.int32(stop)
        states = advance(self._states, self._swept, self._own_games, *bounds)
        self._states, self.step = jax.block_until_ready(states), stop

    def _play_ahead(self, opponents: SolutionConcept) -> int:
        """The step up to which the opponents have played."""
        if self.step >= self._played_until:
            length = block_steps(self._settings)
            start = self.step - self.step % length
            games = None if self._own_games is None else self._own_games.addressable_data(0)
            played = [play_ahead(self._settings, opponents, s, start, games) for s in self._seeds]
            self._swept = self._swept._replace(opponents=self._place(_stacked(played), _RUNS))
            self._played_until = start + length
        return self._played_until

    def states(self) -> list[State]:
        """A copy of each run's state on the host. With several hosts, all must call this."""
        whole = self._states if jax.process_count() == 1 else self._gather(self._states)
        # A copy, since on a CPU the host's array is the very buffer that the next step reuses.
        stacked = jax.tree.map(np.array, whole)
        count = len(self._seeds)
        return [jax.tree.map(lambda leaf, i=i: leaf[i], stacked) for i in range(count)]

    def _place(self, tree: Any, spec: PartitionSpec) -> Any:
        sharding = NamedSharding(self._mesh, spec)
        return jax.tree.map(
            lambda leaf: jax.make_array_from_callback(leaf.shape, sharding, leaf.__getitem__), tree
        )


def _stacked(trees: Sequence[Any]) -> Any:
    return jax.tree.map(lambda *leaves: np.stack(leaves), *trees)


def _copy(states: State) -> State:
    return jax.tree.map(jnp.asarray, states)
