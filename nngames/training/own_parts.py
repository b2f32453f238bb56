"""Tries the parts that a user wrote, so that a fault in one gets a clear message."""

import contextlib
import functools
import math
from collections.abc import Iterator

import jax
import numpy as np

from nngames.evaluation import entrants
from nngames.games.forms import Form, moves
from nngames.games.sampling import Sampler, check_sampler, draw, gaussian, sample, takes_step
from nngames.messages.errors import InputError, cause
from nngames.players import provenance
from nngames.players.architectures import Logits, Networks, architecture, param_shapes
from nngames.players.networks import ignores_scale
from nngames.players.provenance import probe_count
from nngames.players.utilities import Utility, in_utility
from nngames.plugins.extra import is_users
from nngames.training.compose import compose
from nngames.training.method import simultaneous
from nngames.training.parts import Parts, find_metrics, find_parts
from nngames.training.settings import Settings
from nngames.training.stages import Loss
from nngames.training.state import new_state, weight_shapes
from nngames.training.variants.population import Matching, first_groups

_TRIED_GAMES = 64
_LEAST, _LARGEST = 0.03, 500  # Adam learns from payoffs between these.


def check(settings: Settings, parts: Parts) -> None:
    """Raises if a part that the user wrote fails, or gives the wrong kind of result."""
    for form in settings.game_forms:
        for name, sampler in _samplers(settings, parts):
            _check_sampler(name, sampler, form, settings.steps)
    if is_users(parts.matching) and settings.population > 1:
        _check_own_matching(settings, parts.matching)
    for name, utility in zip(settings.utilities, (parts.utility, parts.col_utility), strict=False):
        _check_utility(name, utility, parts.sampler, settings.form_cycle[0])
    if is_users(parts.network):
        _check_own_network(settings)
    if is_users(parts.loss):
        _check_own_loss(settings, parts.loss)
    if is_users(parts.optimizer):
        mend = "Enter a function of the optimizer's settings that gives an Optax optimiser."
        with _blamed(f"The optimiser {settings.optimizer.name}", mend):
            _trace_step(settings, parts._replace(rule=simultaneous))
    if is_users(parts.rule):
        mend = "Enter a function (losses, descend, params) that gives a tuple of gradients."
        with _blamed(f"The rule {settings.optimizer.rule}", mend):
            _trace_step(settings, parts)


def idle_extra(settings: Settings) -> list[str]:
    """The fields of `extra` that no part takes."""
    code = filter(entrants.names_code, settings.opponents)
    opponents = (entrants.find(name, extra=settings.extra) for name in code)
    parts = *find_parts(settings), *find_metrics(settings).values()
    own = filter(is_users, (*parts, *opponents))
    taken = {name for part in own for name in getattr(part, "keywords", ())}
    return [f"extra.{name}" for name, _ in settings.extra if name not in taken]


def check_scale(settings: Settings, parts: Parts) -> None:
    """Refuses payoffs from which a new run would learn nothing.

    A sampler that takes the step need only have a usable scale at some step.
    """
    form = settings.form_cycle[0]
    for name, sampler in _samplers(settings, parts):
        if not is_users(sampler):
            continue
        games = functools.partial(sample, jax.random.key(0), probe_count(form, _TRIED_GAMES), form)
        steps = provenance.probe_steps(sampler, settings.steps)
        tried = [np.asarray(games(sampler, step).payoffs, np.float64) for step in steps]
        if all(_is_out_of_scale(settings, payoffs) for payoffs in tried):
            raise InputError(
                f"The sampler {name} gives payoffs from {tried[-1].min():.4g} to "
                f"{tried[-1].max():.4g}, and training needs a scale near 1. "
                + how_to_normalise(settings)
            )


def _is_out_of_scale(settings: Settings, payoffs: np.ndarray) -> bool:
    payoffs = payoffs.reshape(len(payoffs), -1)
    size, spread = np.median(abs(payoffs).max(1)), np.median(payoffs.std(1))
    is_seen = not ignores_scale(settings.network)
    is_sgd = settings.optimizer.name == "sgd"  # Its steps grow with the square of the payoffs.
    overshoots = is_sgd and spread > 3 and settings.optimizer.learning_rate * spread**2 > 10
    is_faint = (is_seen or is_sgd) and 0 < spread < _LEAST
    return bool(overshoots or (is_seen and size > _LARGEST) or is_faint)


def how_to_normalise(settings: Settings) -> str:
    together = ", together=True" if settings.utilities else ""
    return f"End the sampler with nngames.normalise(games{together}), which changes no equilibrium."


def has_normalised_games(settings: Settings, given: Sampler | None = None) -> bool:
    """Whether all the run's games are normalised. `given` is a sampler passed to `build`."""
    network, forms = settings.network, settings.game_forms
    return all(
        provenance.has_normalised_games(name, network, forms, function, settings.steps)
        for name, function in zip(settings.samplers.values(), (given, None), strict=False)
    )


def _samplers(settings: Settings, parts: Parts) -> Iterator[tuple[str, Sampler]]:
    return zip(settings.samplers.values(), (parts.sampler, parts.final_sampler), strict=False)


def probe_actions(settings: Settings) -> int:
    """The length of the vectors to try a user's loss on."""
    return 2 if settings.form else moves(settings.form_cycle[0])[0]


def _check_sampler(name: str, sampler: Sampler, form: Form, steps: int) -> None:
    check_sampler(name, sampler, form)
    steps = steps if takes_step(sampler) else 0
    if is_users(sampler) and not _follows_its_key(sampler, form, steps):
        raise InputError(
            f"The games of the sampler {name} do not come from its key alone, so training could "
            "see one batch for ever. Draw them with jax.random, and not with NumPy or random."
        )


@functools.lru_cache(maxsize=64)
def _follows_its_key(sampler: Sampler, form: Form, steps: int) -> bool:
    """Other randomness is drawn once, when the sampler is traced, and again in another tracing."""
    count = probe_count(form, _TRIED_GAMES)

    def traced_anew() -> np.ndarray:
        games = jax.jit(lambda key, step: draw(sampler, key, count, form, step).payoffs)
        return np.stack([games(jax.random.key(k), k * steps // 7) for k in range(8)])

    games, again = np.nan_to_num([traced_anew(), traced_anew()])
    return bool((games == again).all() and (games != games[0]).any())


def _check_own_matching(settings: Settings, matching: Matching) -> None:
    name, size = settings.matching, settings.population
    mend = (
        "Enter a function (key, size, n_players) in jax.numpy that gives whole numbers "
        "[n_players, size], with each member once in each row."
    )
    for n_players in {len(moves(form)) for form in settings.game_forms}:
        with _blamed(f"The matching {name}", mend):
            groups = np.asarray(first_groups(matching, size, n_players, 0, _TRIED_GAMES))
        fits = groups.shape[1:] == (n_players, size) and groups.dtype.kind in "iu"
        if not fits or (np.sort(groups) != np.arange(size)).any():
            raise InputError(f"The matching {name} does not put each member in one group. {mend}")


def _check_utility(name: str, utility: Utility, sampler: Sampler, form: Form) -> None:
    games = sample(jax.random.key(0), probe_count(form, _TRIED_GAMES), form, sampler)
    mend = "Enter a function (own, others) in jax.numpy that gives one number for one outcome."
    with _blamed(f"The utility {name}", mend):
        utilities = np.asarray(in_utility(utility, utility, games).payoffs)
    if not np.isfinite(utilities).all():
        raise InputError(
            f"The utility {name} is not finite for all payoffs from {games.payoffs.min():.3g} to "
            f"{games.payoffs.max():.3g}, which the games have. Change it, or the sampler."
        )


def _check_own_network(settings: Settings) -> None:
    network, form = settings.network, settings.form_cycle[0]
    mend = (
        "Enter a function (x, n_actions, settings) that gives the logits for one game, and call "
        "Flax layers inside it that have no state or randomness, unlike BatchNorm and Dropout."
    )

    def logits(params: Networks) -> tuple[Logits, ...]:
        games = draw(gaussian, jax.random.key(0), 1, form)
        return architecture(network).profile_logits(params, games)

    with _blamed(f"The network {network.name}", mend):
        found = jax.eval_shape(logits, param_shapes(network, settings.game_forms))
    if [np.shape(x) for x in found] != [(1, count) for count in moves(form)]:
        raise InputError(f"The network {network.name} gives no logit for each action. {mend}")


def _check_own_loss(settings: Settings, loss: Loss) -> None:
    name, actions = settings.loss.name, probe_actions(settings)
    vector = jax.ShapeDtypeStruct((actions,), np.float32)
    mend = "Enter a function (payoffs, strategy) in jax.numpy that gives one number."
    with _blamed(f"The loss {name}", mend):
        shape = jax.eval_shape(loss, vector, vector).shape
    if math.prod(shape) != 1:
        raise InputError(f"The loss {name} gives an array of shape {list(shape)}. {mend}")


def _trace_step(settings: Settings, parts: Parts) -> None:
    def step(weights: Networks) -> None:
        state = new_state(settings, parts.make_optimizer(settings), np.zeros((), "uint32"), weights)
        compose(settings, parts)(
            state, draw(gaussian, jax.random.key(0), 1, settings.form_cycle[0])
        )

    jax.eval_shape(step, weight_shapes(settings))


@contextlib.contextmanager
def _blamed(part: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{part} fails ({cause(error)}). {remedy}") from None
