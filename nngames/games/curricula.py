"""Curricula: the games of a run move from one sampler's to another's."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, Games
from nngames.games.sampling import Sampler, Size, as_form, draw, find_sampler, takes_step
from nngames.plugins.extra import Extra, as_extra, keywords

_CHOICE = 2**32 - 1  # Folded into the key, where no sampler's own splitting of it reaches.


@functools.lru_cache(maxsize=64)  # The same object again, so that nothing compiles twice.
def moving(first: Sampler, final: Sampler, steps: int) -> Sampler:
    """A sampler whose share of games from `final` rises from none to all in so many steps."""
    if not steps:
        return first

    def mixture(key: jax.Array, count: int, size: Size, step: Array | int = 0) -> Games:
        early, late = (draw(each, key, count, as_form(size), step) for each in (first, final))
        chance = jax.random.uniform(jax.random.fold_in(key, _CHOICE), (count,), jnp.float32)
        is_late = jnp.expand_dims(chance < step / steps, range(1, late.payoffs.ndim))
        return jnp.where(is_late, late.payoffs, early.payoffs)

    return mixture


class Distribution(NamedTuple):
    """The games of one step of a run, by the names of their samplers."""

    names: tuple[str, ...]  # One sampler, or the two of an unfinished curriculum.
    extra: Extra = ()
    step: int = 0
    curriculum_steps: int = 0

    @classmethod
    def of_config(cls, config: Mapping[str, Any], step: int = 0) -> "Distribution":
        """By default, that of the config's last step."""
        first, final = config.get("sampler", "uniform"), config.get("final_sampler")
        step, steps = step or config.get("steps", 0), config.get("curriculum_steps", 0)
        extra = as_extra(config.get("extra", {}))
        if final and final != first and step < steps:
            return cls((first, final), extra, step, steps)
        return cls((final or first,), extra, step)

    def sampler(self) -> Sampler:
        """Draw from it with `step`."""
        found = [find_sampler(name, self.extra) for name in self.names]
        return moving(found[0], found[-1], self.curriculum_steps)

    def __str__(self) -> str:
        """As in "mine(bias=0.5)", or "uniform with 25% from zero_sum"."""
        first, *final = map(self._with_arguments, self.names)
        if not final:
            return first
        return f"{first} with {100 * self.step / self.curriculum_steps:.6g}% from {final[0]}"

    def _with_arguments(self, name: str) -> str:
        sampler = find_sampler(name, self.extra)
        taken = [*keywords(sampler, 3, self.extra), *[("step", self.step)] * takes_step(sampler)]
        return f"{name}({', '.join(f'{key}={value}' for key, value in taken)})" if taken else name
