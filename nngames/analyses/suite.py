"""Runs the analyses on one solution concept."""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from typing import Any

from nngames.analyses.analysis import ANALYSES, Analysis, Context
from nngames.evaluation.notebook import NumbersWithHtml, html_repr
from nngames.evaluation.options import Options
from nngames.evaluation.playing import plays_on_device, row_strategy, without_normalising
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, Games, SolutionConcept, Strategies, batched
from nngames.games.curricula import Distribution
from nngames.games.forms import Form, form_name, moves, n_payoffs
from nngames.games.sampling import as_form
from nngames.games.shapes import ShapeLike, is_square, shape_name
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.messages.progress import Progress
from nngames.players.players import Players
from nngames.players.provenance import is_own_sampler
from nngames.players.utilities import is_built_in
from nngames.plugins.extra import is_users
from nngames.system.backend import like_this_thread

_FEW_PAYOFFS = 2**22  # Those of a report on 4×4 games.


@html_repr
def evaluate(
    concept: SolutionConcept,
    n_actions: ShapeLike | TreeForm | None = None,
    options: Options | None = None,
    *,
    baseline: SolutionConcept | None = None,
    other_size: Players | None = None,
    progress: bool = False,
) -> Numbers:
    """Runs the analyses of a report. One that was asked for and does not apply gets a warning.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        n_actions: The size or shape of the test games, or the `form` of a tree. For players, by
            default the first that they trained on.
        options: Which analyses to run, and on how many games. By default all that apply, on 2^17.
        baseline: Other players of that shape, to add the distance from their play.
        other_size: Other players of another size, to add the axiom of independence.
        progress: Whether to show progress on standard error.

    Returns:
        A dict that is ready for JSON. It has `about`, and each analysis under its name.

    Raises:
        InputError: If the concept gives no valid strategy, or the arguments do not suit its shape.

    Example:
        >>> options = nngames.evaluation.Options(games=500, analyses=["nash"])
        >>> numbers = nngames.evaluate(nngames.trace, 2, options)
        >>> numbers["nash"]["all"]["mean"] < 1e-6
        True
    """
    players = concept if isinstance(concept, Players) else None
    if not callable(concept) or not (players or n_actions is not None):
        raise InputError("Give players, or a function of games and the n_actions that it plays.")
    shape = as_form(n_actions) if n_actions is not None else None
    context = context_of(
        players, shape, options or Options(), baseline=baseline, other_size=other_size
    )
    numbers = measure(concept, context, chosen(context), progress)
    return {"about": about_games(context), **numbers}


def context_of(
    players: Players | None, form: Form | None, options: Options, **more: Any
) -> Context:
    """The context of trained players, by default in their first form, or of a plain function."""
    if players:
        form = form or players.forms[0]
        sampler = Distribution.of_config(players.config).names[-1]
        more |= {"network": players.network, "sampler": sampler, "players": players}
    assert form
    return Context(moves(form), options, form=form if isinstance(form, TreeForm) else None, **more)


def chosen(context: Context, warn: bool = True) -> list[str]:
    """The analyses that are wanted and apply. One that was asked for in vain gets a warning."""
    names = []
    for name, analysis in ANALYSES.items():
        asked = name in context.options.analyses
        if not asked and not analysis.unasked(context):
            continue
        suits = ("trees" if context.form else "matrices") in analysis.kinds
        other_kind = f"it is for {'matrix games' if context.form else 'trees'}"
        if not (obstacle := analysis.obstacle(context) if suits else other_kind):
            names.append(name)
        elif asked and warn:
            logging.getLogger("nngames").warning(f"Left out the analysis {name}: {obstacle}.")
    return names


def measure(
    concept: SolutionConcept,
    context: Context,
    names: Sequence[str],
    progress: bool,
    meanwhile: Callable[[str, Numbers], None] = lambda *_: None,
) -> Numbers:
    """The numbers of these analyses, each under its name.

    Where analyses overlap, this thread gives each one's numbers to `meanwhile` as it ends.
    """
    results: Numbers = {}
    has_ended = threading.Event()

    def show(status: str) -> None:
        if has_ended.is_set():  # After Ctrl-C or an error, the other analyses must stop too.
            raise CancelledError
        bar.update(len(results), status)

    def run(name: str) -> str:
        numbers = ANALYSES[name].measure(_ConceptWithProgress(concept, show, name), context)
        if not isinstance(numbers, dict):
            raise InputError(f"The analysis {name} must give a dict, as in {{'share': 0.5}}.")
        results[name] = NumbersWithHtml(_for_json(numbers))
        return name

    together = [name for name in names if _is_ours(ANALYSES[name])]
    if len(together) > 1 and _may_overlap(concept, context):
        _ = context.games  # Or each thread would draw them.
    else:
        together = []
    with contextlib.ExitStack() as cleanup:
        bar = cleanup.enter_context(Progress("analysis", len(names), show=progress and bool(names)))
        pool = cleanup.enter_context(ThreadPoolExecutor(len(together) or 1))
        cleanup.callback(has_ended.set)
        for done in as_completed([pool.submit(like_this_thread(run), name) for name in together]):
            meanwhile(name := done.result(), results[name])
        for name in names:
            if name not in together:
                run(name)
        bar.update(len(names), "done")
    return {name: results[name] for name in names}


def _is_ours(analysis: Analysis) -> bool:
    return not (is_users(analysis.measure) or is_users(analysis.figures))


def _may_overlap(concept: SolutionConcept, context: Context) -> bool:
    """In small games, an analysis mostly waits for the compiler, and needs little memory.

    A user's own code is never called from two threads.
    """
    concepts = [each for each in (concept, context.baseline, context.other_size) if each]
    has_own_code = context.against or any(map(is_own_sampler, context.distribution.names))
    has_own_code = has_own_code or not all(map(is_built_in, context.utilities))
    is_small = context.count * n_payoffs(context.form or context.shape) <= _FEW_PAYOFFS
    return is_small and not has_own_code and all(map(plays_on_device, concepts))


def about_games(context: Context) -> Numbers:
    about: Numbers = {"n_actions": context.shape[0]}
    if context.form:
        about["tree"] = form_name(context.form)
    elif not is_square(context.shape):
        about["shape"] = shape_name(context.shape)
    if context.players and context.players.population > 1:
        about["population"] = context.players.population
    if context.utilities:
        about["utilities"] = list(context.utilities)
    if context.tested.left_out:
        about["trained_on"] = context.tested.left_out
    return about | {"games": context.count, "test_games": context.tested.name}


def _for_json(value: Any) -> Any:
    """A user's analysis may give NumPy's or JAX's numbers, or NaN, which JSON cannot hold."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, dict):
        return {str(key): _for_json(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_for_json, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclasses.dataclass
class _ConceptWithProgress:
    """A concept that shows, as progress, how many games it has played."""

    concept: SolutionConcept
    show: Callable[[str], None]
    analysis: str
    played: int = 0

    @property
    def __wrapped__(self) -> SolutionConcept:
        return self.concept

    def __call__(self, games: Games) -> Strategies:
        return self.concept(self._count(games))

    def row_strategy(self, games: Games) -> Array:
        return row_strategy(self.concept, self._count(games))

    def without_normalising(self) -> SolutionConcept:
        return dataclasses.replace(self, concept=without_normalising(self.concept))

    def _count(self, games: Games) -> Games:
        self.show(f"{self.analysis}: {self.played:,} games played")
        self.played += math.prod(batched(games).batch_shape)
        return games
