"""Measures speed and memory beside PyTorch, QuantEcon, pygambit and Nashpy.

    nngames benchmark [--parts=step,solvers]

Run nothing else meanwhile. nngames and PyTorch run on the device that JAX finds, and the other
peers on the CPU. Peers that are not installed are left out.
"""

import jax
from absl import flags

from experiments.benchmark import any_shape, commands, page, parts, trees
from experiments.cli import command
from nngames.messages.errors import check_name
from nngames.report.table import to_text
from nngames.system import backend, machine

_EACH = (
    parts.step,
    parts.own_games,
    parts.sweep,
    parts.population,
    parts.overhead,
    parts.solvers,
    parts.against_cpu,
    any_shape.many,
    any_shape.networks,
    trees.trees,
    trees.minimax,
    parts.correlated,
    parts.memory,
    commands.start,
    page.page,
)
PARTS = {part.__name__: part for part in _EACH}
_PARTS = flags.DEFINE_list("parts", list(PARTS), "What to measure.")
_ROUNDS = flags.DEFINE_integer("rounds", 7, "Interleaved rounds; the median counts.", lower_bound=1)


def main(_: list[str]) -> None:
    for name in _PARTS.value:
        check_name("part", name, PARTS)
    device, cores = backend.name_of(backend.default_device()), machine.cores()
    print(f"Device: {device}, with {cores} CPU cores and jax {jax.__version__}", flush=True)
    for name in _PARTS.value:
        for table in PARTS[name](_ROUNDS.value):
            print(f"\n{to_text(table)}\n", flush=True)


if __name__ == "__main__":
    command.run(main)
