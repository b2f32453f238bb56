"""Notices when a part that a user wrote for a run is no longer the same code."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
import optax

from nngames.evaluation import entrants, inputs
from nngames.games.arrays import Array, Batch
from nngames.games.forms import most_players
from nngames.messages.errors import InputError
from nngames.players.architectures import Networks, Params, param_shapes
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
from nngames.players.utilities import OWN, Utility
from nngames.plugins.extra import is_users
from nngames.system.storage import PathLike
from nngames.training.compiled.program import compile_runs
from nngames.training.compose import compose, loss_keywords
from nngames.training.own_parts import probe_actions
from nngames.training.parts import Parts, find_parts
from nngames.training.settings import LossSettings, OptimizerSettings, Settings
from nngames.training.stages import Loss, Rule
from nngames.training.state import new_state
from nngames.training.variants.loss_aware import loss_arguments

_PROBES, _RULE_GAMES, _MATCHINGS = 256, 16, 32
_LAST_STEP = 2**24  # Of those at which a sampler is tried. A run may be lengthened.
_UPDATES = 3  # Enough for an optimiser's momentum to show.
_last_seen: dict[str, Sequence[float]] = {}


def of_own_parts(settings: Settings) -> Fingerprints:
    """The fingerprint of each part that a user wrote."""
    forms, outputs = settings.game_forms, dict[str, Any]()
    parts = find_parts(settings)
    for field, name in settings.samplers.items():
        if is_own_sampler(name):
            sampler = getattr(parts, field)
            outputs[f"{field} {name}"] = [probe_games(sampler, form, _LAST_STEP) for form in forms]
    if is_users(parts.matching) and (size := settings.population) > 1:
        keys, roles = jax.random.split(jax.random.key(0), _MATCHINGS), most_players(forms)
        groups = on_probe(lambda: [parts.matching(key, size, roles) for key in keys])
        outputs[f"matching {settings.matching}"] = groups
    for field in ("utility", "col_utility"):
        if (name := getattr(settings, field)) and is_users(utility := getattr(parts, field)):
            outputs[f"{field} {name}"] = _utilities(utility, most_players(forms))
    if is_users(parts.loss):
        outputs[f"loss {settings.loss.name}"] = _losses(settings, parts.loss)
    if is_users(parts.rule):
        outputs[f"rule {settings.optimizer.rule}"] = _gradients(settings, parts.rule)
    if is_users(parts.optimizer):
        outputs[f"optimiser {settings.optimizer.name}"] = _updates(settings, parts)
    for name in filter(entrants.names_code, settings.opponents):
        opponent = inputs.mean_play_of([(name, entrants.find(name, extra=settings.extra))])
        first, again = ([opponent(fixed_games(f, _PROBES)) for f in forms] for _ in range(2))
        if fingerprint(first) == fingerprint(again):  # One that plays at random has none.
            outputs[f"opponent {name}"] = first
    found: dict[str, Sequence[float]] = {
        part: fingerprint(values) for part, values in outputs.items()
    }
    found |= network_fingerprint(settings.network, forms)
    if any(part in _last_seen for part in changed_parts(_last_seen, _last_seen | found)):
        jax.clear_caches()  # Or a notebook would train with what the part computed before.
        compile_runs.cache_clear()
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


def _utilities(utility: Utility, n_players: int) -> Any:
    payoffs = np.random.RandomState(0).standard_normal((_PROBES, n_players)).astype(np.float32)
    return on_probe(lambda: jax.vmap(utility)(payoffs[:, 0], payoffs[:, 1:]))


def _losses(settings: Settings, loss: Loss) -> Any:
    """The loss and its gradients, since a `stop_gradient` changes only those."""
    shape = 2, _PROBES, probe_actions(settings)
    payoffs, logits = np.random.RandomState(0).standard_normal(shape).astype(np.float32)
    both = jax.value_and_grad(lambda *game: loss(*game).sum(), argnums=(0, 1))
    return on_probe(lambda: jax.vmap(both)(payoffs, jax.nn.softmax(3 * logits)))


def _gradients(settings: Settings, rule: Rule) -> Any:
    """What the rule gives for the paper's loss and optimiser, whatever the run's own are."""
    plain = dataclasses.replace(settings, loss=LossSettings(), optimizer=OptimizerSettings())
    plain = dataclasses.replace(plain, population=1, utility=OWN, col_utility="")
    parts = find_parts(plain)._replace(rule=rule)
    weights = fixed_weights(param_shapes(plain.network, plain.game_forms))

    @jax.jit  # A new function, which reads the rule's globals anew.
    def moves(weights: Networks, games: Batch) -> list[Array]:
        state = new_state(plain, parts.make_optimizer(plain), np.zeros((), np.uint32), weights)
        moved = compose(plain, parts)(state, games)[0].params
        return _starts(optax.tree.sub(moved, weights))

    return on_probe(lambda: moves(weights, fixed_games(plain.form_cycle[0], _RULE_GAMES)))


def _updates(settings: Settings, parts: Parts) -> Any:
    optimizer, keywords = parts.make_optimizer(settings), loss_keywords(settings, parts)
    shapes = param_shapes(settings.network, settings.game_forms)[0]

    def descend(weights: Params, *gradients: Params) -> list[list[Array]]:
        state, steps = optimizer.init(weights, jax.random.key(0)), []
        for gradient in gradients:
            loss = functools.partial(_bowl, optax.tree.sub(weights, gradient))
            more = loss_arguments(keywords, loss, weights, gradient)
            step, state = optimizer.update(gradient, state, weights, **more)
            weights = optax.tree.add(weights, step)
            steps.append(_starts(step))
        return steps

    arrays = [fixed_weights(shapes, seed) for seed in range(1 + _UPDATES)]
    return on_probe(lambda: descend(*jax.device_put(arrays)))


def _bowl(centre: Params, weights: Params) -> Array:
    """A loss whose gradient is `weights - centre`."""
    return optax.tree.norm(optax.tree.sub(weights, centre), squared=True) / 2


def _starts(arrays: Any) -> list[Array]:
    return [leaf.ravel()[:_PROBES] for leaf in jax.tree.leaves(arrays)]
