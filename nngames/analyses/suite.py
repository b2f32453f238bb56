"""Runs the analyses on one solution concept."""

from __future__ import annotations

import dataclasses
import functools
import logging
import math
from collections.abc import Callable, Sequence
from typing import Any

from nngames.analyses.analysis import ANALYSES, Context
from nngames.evaluation.notebook import NumbersWithHtml, html_repr
from nngames.evaluation.options import Options
from nngames.evaluation.playing import row_strategy, without_normalising
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, Games, SolutionConcept, Strategies, batched
from nngames.games.forms import Form, form_name, moves
from nngames.games.sampling import as_form
from nngames.games.shapes import ShapeLike, is_square, shape_name
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.messages.progress import Progress
from nngames.players.players import Players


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
        sampler = players.config.get("sampler", "uniform")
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
    concept: SolutionConcept, context: Context, names: Sequence[str], progress: bool
) -> Numbers:
    """The numbers of these analyses, each under its name."""
    results = {}
    with Progress("analysis", len(names), show=progress and bool(names)) as bar:
        for done, name in enumerate(names):
            counting = _ConceptWithProgress(concept, functools.partial(bar.update, done), name)
            numbers = ANALYSES[name].measure(counting, context)
            if not isinstance(numbers, dict):
                raise InputError(f"The analysis {name} must give a dict, as in {{'share': 0.5}}.")
            results[name] = NumbersWithHtml(_for_json(numbers))
        bar.update(len(names), "done")
    return results


def about_games(context: Context) -> Numbers:
    about: Numbers = {"n_actions": context.shape[0]}
    if context.form:
        about["tree"] = form_name(context.form)
    elif not is_square(context.shape):
        about["shape"] = shape_name(context.shape)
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
