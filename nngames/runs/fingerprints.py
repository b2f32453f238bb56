"""Notices when a run's sampler, loss, network, optimiser or opponent is no longer the same code."""

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
import optax

from nngames.evaluation import entrants, inputs
from nngames.messages.errors import InputError
from nngames.players.architectures import param_shapes
from nngames.players.provenance import (
    Fingerprints,
    changed_parts,
    fingerprint,
    fixed_games,
    fixed_weights,
    is_own_sampler,
    network_fingerprint,
    on_probe,
    probe_games,
)
from nngames.plugins.parts import is_users
from nngames.system.storage import PathLike
from nngames.training.losses import find_loss
from nngames.training.optimizers import OPTIMIZERS, make_optimizer
from nngames.training.own_parts import probe_actions
from nngames.training.settings import Settings

_PROBES = 256
_UPDATES = 3  # Enough for an optimiser's momentum to show.
_last_seen: dict[str, Sequence[float]] = {}


def of_own_parts(settings: Settings) -> Fingerprints:
    """The fingerprint of each part that a user wrote."""
    forms, outputs = settings.game_forms, dict[str, Any]()
    if is_own_sampler(name := settings.sampler):
        outputs[f"sampler {name}"] = [probe_games(name, settings.network, form) for form in forms]
    if is_users(find_loss(settings)):
        outputs[f"loss {settings.loss.name}"] = _losses(settings)
    if is_users(OPTIMIZERS[name := settings.optimizer.name]):
        outputs[f"optimiser {name}"] = _updates(settings)
    for name in filter(entrants.names_code, settings.opponents):
        opponent = inputs.population([(name, entrants.find(name))])
        first, again = ([opponent(fixed_games(f, _PROBES)) for f in forms] for _ in range(2))
        if fingerprint(first) == fingerprint(again):  # One that plays at random has none.
            outputs[f"opponent {name}"] = first
    found: dict[str, Sequence[float]] = {
        part: fingerprint(values) for part, values in outputs.items()
    }
    found |= network_fingerprint(settings.network, forms)
    if any(part in _last_seen for part in changed_parts(_last_seen, _last_seen | found)):
        jax.clear_caches()  # They know parts by name, so a notebook would train with the old code.
    _last_seen.update(found)
    return found


def check_unchanged(
    old: Fingerprints | None, new: Fingerprints, run: PathLike, has_trained: bool = True
) -> None:
    """Raises if `run` would go on with other code. Before its first step, only its state counts."""
    changed = changed_parts(old, new)
    if not has_trained:
        changed = [part for part in changed if part.startswith(("network", "optimiser"))]
    if changed:
        keeps_weights = not any(part.startswith("network") for part in changed)
        raise InputError(
            f"The {' and the '.join(changed)} {'have' if changed[1:] else 'has'} changed since "
            f"{run} was trained. Restore the code to resume that run, or start a new one in "
            "another --workdir."
            + (f" With --config.init={run}, it starts from these players." if keeps_weights else "")
        )


def _losses(settings: Settings) -> Any:
    """The loss and its gradients, since a `stop_gradient` changes only those."""
    shape = 2, _PROBES, probe_actions(settings)
    payoffs, logits = np.random.RandomState(0).standard_normal(shape).astype(np.float32)
    loss = jax.value_and_grad(lambda *game: find_loss(settings)(*game).sum(), argnums=(0, 1))
    return on_probe(lambda: jax.vmap(loss)(payoffs, jax.nn.softmax(3 * logits)))


def _updates(settings: Settings) -> Any:
    optimizer = make_optimizer(settings.optimizer)
    shapes = param_shapes(settings.network, settings.game_forms)[0]

    def descend(weights: Any, *gradients: Any) -> Any:
        state, steps = optimizer.init(weights), []
        for gradient in gradients:
            step, state = optimizer.update(gradient, state, weights)
            weights = optax.apply_updates(weights, step)
            steps.append([leaf.ravel()[:_PROBES] for leaf in jax.tree.leaves(step)])
        return steps

    arrays = [fixed_weights(shapes, seed) for seed in range(1 + _UPDATES)]
    return on_probe(lambda: descend(*jax.device_put(arrays)))
