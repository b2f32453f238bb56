"""The paper's runs, and the one rule that scales them down."""

import dataclasses
import time

import jax
import jax.numpy as jnp

from experiments import robustness
from experiments.cli import configs
from nngames.evaluation.playing import TEST_GAMES
from nngames.training.cost import step_flops
from nngames.training.settings import Settings


@dataclasses.dataclass(frozen=True)
class Scale:
    """Fewer and narrower layers, and fewer games, over which the rate decays by as much."""

    depth: int
    width_divisor: int
    widest: int
    games: int  # The most that one run trains on.
    test_games: int

    def apply(self, settings: Settings) -> Settings:
        steps = min(settings.steps, self.games // settings.batch_size)
        network = settings.network
        return settings.with_fields(
            {
                "steps": steps,
                "optimizer.decay": settings.optimizer.decay ** (settings.steps / steps),
                "checkpoint_every": max(settings.checkpoint_every, steps // 512),
                "network.depth": min(network.depth, self.depth),
                "network.width": min(network.width // self.width_divisor, self.widest),
                "network.col_width": min(network.col_width // self.width_divisor, self.widest),
            }
        )

    def describe(self) -> str:
        if self == SCALES["paper"]:
            return "Every run uses the published settings."
        return (
            f"Every run uses the paper's method with {self.depth} hidden layers, "
            f"1/{self.width_divisor} of its width (at most {self.widest}) and {self.games:,} games"
            ", over which the learning rate decays by as much as it does in the paper."
        )


SCALES = {
    "smoke": Scale(depth=2, width_divisor=16, widest=32, games=2**16, test_games=2**11),
    "laptop": Scale(depth=4, width_divisor=4, widest=128, games=2**23, test_games=TEST_GAMES),
    "paper": Scale(depth=8, width_divisor=1, widest=2048, games=2**32, test_games=TEST_GAMES),
}


def runs(scale: Scale) -> dict[str, Settings]:
    """Every run by name, in the order of training."""
    published = {f"baseline_{n}x{n}": configs.load(f"baseline_{n}x{n}") for n in range(2, 6)}
    published |= {name: configs.load(f"robustness:{name}") for name in robustness.VARIANTS}
    for seed in (1, 2):
        published[f"seed_{seed}"] = published["baseline_2x2"].with_fields({"seed": seed})
    return {name: scale.apply(settings) for name, settings in published.items()}


def measure_flops() -> float:
    """The FLOP/s of a matrix product on the default device."""
    matrix, square = jnp.ones((1024, 1024)), jax.jit(lambda m: jnp.dot(m, m, precision="highest"))
    times = []
    for _ in range(5):
        start = time.perf_counter()
        square(matrix).block_until_ready()
        times.append(time.perf_counter() - start)
    return 2 * 1024**3 / min(times)


def estimate_seconds(settings: Settings, steps_left: int, flops: float) -> float:
    """A rough time: some compiling and reporting, and steps at 70% of a matrix product's speed."""
    fixed_per_step = 1e-5 + 5e-7 * settings.batch_size
    return (
        10 + steps_left * (fixed_per_step + step_flops(settings) / (0.7 * flops))
        if steps_left
        else 0
    )
