"""Many updates of many runs as one compiled program."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from nngames.games.arrays import Array, SolutionConcept
from nngames.games.forms import most_players
from nngames.players.architectures import architecture, param_shapes
from nngames.players.networks import jit_for_each_network
from nngames.system import backend
from nngames.training.compiled import play_ahead
from nngames.training.compiled.placement import Layout
from nngames.training.compiled.saturation import SkippingMlp, first_skipping_step
from nngames.training.compose import choose_play, compose
from nngames.training.cost import step_flops
from nngames.training.parts import Parts, find_parts
from nngames.training.settings import BOOKKEEPING, SWEPT_FIELDS, Settings
from nngames.training.stacking import stack, stack_sizes, unstack
from nngames.training.stages import Metrics
from nngames.training.state import State, new_state, new_weights, stacked, unstacked

_RUNS = PartitionSpec("run")
_ALL = PartitionSpec()
# For a program that runs only a few times, optimising would take longer than it saves.
_QUICK_TO_COMPILE = {"xla_backend_optimization_level": 1}
_BLOCK_FLOPS, _LONGEST_BLOCK = 1e11, 32


class Runs(NamedTuple):
    """The states of several runs, in parts that are placed on the devices in different ways."""

    networks: Any  # [runs, any members, networks, ...]: the state, less step, seed and data.
    seeds: Any  # [runs]
    data: Any  # [runs, ...]
    shared_data: Any


def _specs(settings: Settings) -> Runs:
    return Runs(
        PartitionSpec("run", *["member"] * _player_axis(settings), "player"), _RUNS, _RUNS, _ALL
    )


def _player_axis(settings: Settings) -> int:
    """In one run's arrays. A population's members come first, or their `vmap` would copy them."""
    return int(settings.population > 1)


class Compiled(NamedTuple):
    advance: Any  # (*runs, start, stop) -> networks. It donates the old networks.
    observe: Any  # (*runs, step) -> the metrics of that step. It changes nothing.


def compiled_part(settings: Settings) -> Settings:
    """`settings` without the values that the compiled program does not depend on."""
    unused = [*SWEPT_FIELDS, *BOOKKEEPING, "init", "skip_saturated"]
    if settings.optimizer.schedule != "linear":
        unused.append("steps")
    defaults = Settings().fields()
    return settings.with_fields({name: defaults[name] for name in unused})


def initial_state(settings: Settings, weights: Any = None) -> State:
    """A run's state at step 0 on the host, with new weights unless some are given."""
    seed = np.array(settings.seed, np.uint32)
    weights = weights or _new_weights(
        settings.network, settings.game_forms, settings.population, seed
    )
    optimizer = find_parts(settings).make_optimizer(settings)
    return jax.device_get(new_state(settings, optimizer, seed, weights))


_new_weights = jit_for_each_network(static_argnums=(0, 1, 2), compiler_options=_QUICK_TO_COMPILE)(
    new_weights
)


@functools.lru_cache(maxsize=8)
def compile_runs(
    settings: Settings,
    parts: Parts,
    layout: Layout,
    mesh: Mesh,
    block_steps: int = 0,
    skip_saturated: bool = False,
) -> Compiled:
    """The learner's step, in a loop over steps and mapped over runs.

    The loop's bounds are arguments. So one executable serves every stretch of a run, and the
    weights do not depend on where a run was interrupted. The loop drops the metrics, so XLA drops
    their work. The runs share one step number, or a switch on it would run every branch.

    A GPU's host would have to read such a loop's condition at every step. With `block_steps`, the
    loop always has that length, and discards the steps from `stop` on.
    """
    play = choose_play(settings, SkippingMlp if skip_saturated else architecture)
    look_up = functools.partial(play_ahead.look_up, settings.game_forms)
    learn = compose(settings, parts, look_up if settings.against else None, **layout.divide(play))
    sizes = tuple(size // layout.player for size in _stack_sizes(settings))
    specs, axis = _specs(settings), _player_axis(settings)

    @jax.jit  # So that both programs share one tracing.
    def step(number: Array, run: Runs) -> tuple[State, Metrics]:
        state = unstacked(run.networks, sizes, axis)
        state = state._replace(step=number, seed=run.seeds, data=run.data | run.shared_data)
        state, metrics = learn(state, None)
        return _networks_of(state, sizes, axis), metrics

    def advance(run: Runs, start: Array, stop: Array) -> State:
        def one_step(number: Array, networks: State) -> State:
            return step(number, run._replace(networks=networks))[0]

        def unless_past_stop(offset: Array, networks: State) -> State:
            choose = functools.partial(jax.lax.select, offset < stop - start)
            return jax.tree.map(choose, one_step(start + offset, networks), networks)

        if block_steps:
            return jax.lax.fori_loop(0, block_steps, unless_past_stop, run.networks)
        return jax.lax.fori_loop(start, stop, one_step, run.networks)

    def observe(run: Runs, number: Array) -> Metrics:
        metrics, count = step(number, run)[1], most_players(settings.form_cycle)
        return {name: layout.of_all_players(values, count) for name, values in metrics.items()}

    def over_runs(function: Callable[..., Any], out_specs: PartitionSpec) -> Callable[..., Any]:
        def on_device(runs: Runs, steps: tuple[Array, ...]) -> Any:
            def of_run(own: Any) -> Any:
                return function(Runs(*own, runs.shared_data), *steps)  # type: ignore[call-arg]

            # Runs that skip go one after another, so that none has a say in what another skips.
            # Around a population, a `vmap` over one run would make XLA transpose every gradient.
            in_turn = skip_saturated or (settings.population > 1 and len(runs.seeds) == 1)
            return jax.lax.map(of_run, runs[:3]) if in_turn else jax.vmap(of_run)(runs[:3])

        sharded = jax.shard_map(
            on_device, mesh=mesh, in_specs=(specs, _ALL), out_specs=out_specs, check_vma=False
        )
        return lambda *arguments: sharded(Runs(*arguments[:4]), arguments[4:])

    is_thin = skip_saturated and settings.batch_size < settings.network.width
    options = _cpu_options(is_thin) if mesh.devices.flat[0].platform == "cpu" else {}
    return Compiled(
        jax.jit(over_runs(advance, specs.networks), donate_argnums=0, compiler_options=options),
        jax.jit(
            over_runs(observe, _RUNS),
            out_shardings=NamedSharding(mesh, _ALL),
            compiler_options=options | _QUICK_TO_COMPILE,
        ),
    )


def steps_in_block(settings: Settings, n_runs: int, device: jax.Device) -> int:
    """For a device with so many runs, the fixed length of a call, or 0 if it needs none.

    A block is long enough to hide the cost of a call, and short enough to waste little at a stop.
    """
    if not backend.is_accelerator(device):
        return 0
    return int(np.clip(_BLOCK_FLOPS / (n_runs * step_flops(settings)), 1, _LONGEST_BLOCK))


def _stack_sizes(settings: Settings) -> tuple[int, ...]:
    return stack_sizes(param_shapes(settings.network, settings.game_forms))


def _networks_of(state: Any, sizes: Sequence[int], axis: int) -> State:
    return stacked(state._replace(step=None, seed=None, data={}), sizes, axis)


def _cpu_options(is_thin: bool) -> dict[str, Any]:
    """XLA's own code for what its kernel library runs slowly.

    That is tiny sums, and the thin products of a backward pass over far fewer games than units.
    """
    return backend.cpu_options(
        xla_cpu_experimental_ynn_fusion_type=""
        if is_thin
        else "LIBRARY_FUSION_TYPE_INDIVIDUAL_DOT",
        # XLA aborts when one device waits 40 s for another, as it does after Ctrl-Z or a sleep.
        xla_cpu_collective_call_warn_stuck_seconds=10**7,
        xla_cpu_collective_call_terminate_timeout_seconds=10**7,
    )


class Program:
    """The states of some runs on their devices. They all go on from step number `step`."""

    def __init__(
        self,
        runs: Sequence[Settings],
        states: Sequence[State],
        step: int,
        devices: Sequence[jax.Device],
        own_games: np.ndarray | None = None,
        opponents: SolutionConcept | None = None,
    ) -> None:
        layout = Layout.choose(runs[0], len(runs), devices)
        self.step, self._settings, self._mesh = step, compiled_part(runs[0]), layout.mesh(devices)
        self._parts = find_parts(runs[0])
        self._stacking = _stack_sizes(runs[0]), _player_axis(runs[0])
        self._n_runs, per_device = len(runs), layout.runs_per_device(len(runs))
        states = [*states, *[states[-1]] * (per_device * layout.run - len(runs))]
        self.block_steps = steps_in_block(runs[0], per_device, devices[0])
        self._compiled = functools.partial(
            compile_runs, self._settings, self._parts, layout, self._mesh, self.block_steps
        )
        self._skips_from = first_skipping_step(runs[0], devices[0])
        self._opponents, self._played_until = opponents, -1
        self._seeds = np.stack([state.seed for state in states])
        (networks,) = stack(
            [_networks_of(state, *self._stacking) for state in states], [len(states)]
        )
        shared = {} if own_games is None else {"games": own_games}
        self._runs = Runs(*map(self._place, (networks, self._seeds, {}, shared), _specs(runs[0])))
        self._gather = jax.jit(_copy, out_shardings=NamedSharding(self._mesh, _ALL))

    def compile(self, pool: Executor) -> list[Future[Any]]:
        """Starts to compile both programs in `pool`, so that no later call's time includes that."""
        self._play_ahead()
        start = *self._runs, np.int32(self.step)
        advance = self._compiled(self.step >= self._skips_from).advance.lower(*start, start[-1])
        compiling = pool.submit(advance.compile)
        return [compiling, pool.submit(self._compiled(False).observe.lower(*start).compile)]

    def advance(self, stop: int) -> None:
        """Trains up to step `stop`. Only fixed opponents need the host on the way."""
        while self.step < stop:
            self._call(int(min(stop, self._skips_from)) if self.step < self._skips_from else stop)
        jax.block_until_ready(self._runs.networks)

    def observe(self) -> tuple[Metrics, ...]:
        """For each run, the metrics of its next step. With several hosts, all must call this."""
        self._play_ahead()
        metrics = self._compiled(False).observe(*self._runs, np.int32(self.step))
        return unstack([jax.device_get(metrics)], [len(self._seeds)])[: self._n_runs]

    def states(self) -> list[State]:
        """A copy of each run's state on the host. With several hosts, all must call this."""
        networks = self._runs.networks
        whole = networks if jax.process_count() == 1 else self._gather(networks)
        # A copy, since on a CPU the host's array is the very buffer that the next step reuses.
        each = unstack([jax.tree.map(np.array, whole)], [len(self._seeds)])
        step = np.array(self.step, np.int32)
        return [
            unstacked(state, *self._stacking)._replace(step=step, seed=seed)
            for state, seed in zip(each[: self._n_runs], self._seeds, strict=False)
        ]

    def _call(self, stop: int) -> None:
        """Starts the work and does not wait for it, so that an accelerator's calls queue up."""
        stop = int(min(stop, self._play_ahead(), self.step + (self.block_steps or np.inf)))
        advance = self._compiled(self.step >= self._skips_from).advance
        networks = advance(*self._runs, np.int32(self.step), np.int32(stop))
        self._runs, self.step = self._runs._replace(networks=networks), stop

    def _play_ahead(self) -> float:
        """Lets any fixed opponents play this step, and gives the step up to which they have."""
        if not self._opponents:
            return np.inf
        if self.step >= self._played_until:
            length = play_ahead.block_steps(self._settings)
            start = self.step - self.step % length
            data = {name: x.addressable_data(0) for name, x in self._runs.shared_data.items()}
            begun = (State(np.array(start, np.int32), s, (), (), (), {}, data) for s in self._seeds)
            play = functools.partial(play_ahead.play_block, self._settings, self._parts)
            (played,) = stack([play(self._opponents, state) for state in begun], [len(self._seeds)])
            self._runs = self._runs._replace(data=self._place({"opponents": played}, _RUNS))
            self._played_until = start + length
        return self._played_until

    def _place(self, tree: Any, spec: PartitionSpec) -> Any:
        sharding = NamedSharding(self._mesh, spec)
        return jax.tree.map(
            lambda leaf: jax.make_array_from_callback(leaf.shape, sharding, leaf.__getitem__), tree
        )


def _copy(networks: State) -> State:
    return jax.tree.map(jnp.asarray, networks)
