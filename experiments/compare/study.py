"""Groups runs by their settings, tests all on the same games, and takes means over seeds."""

import contextlib
import dataclasses
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from experiments.compare import measures as measuring
from experiments.compare.names import PLAYERS, as_text, parse_renames
from experiments.compare.ordering import Scale, scale_of, sort_key
from nngames.analyses import suite
from nngames.analyses.analysis import Context
from nngames.evaluation import tested_games
from nngames.evaluation.statistics import Numbers, half_width
from nngames.evaluation.tested_games import TestedGames
from nngames.games.forms import Form, form_name
from nngames.messages.errors import InputError
from nngames.messages.progress import Progress
from nngames.players.players import Players
from nngames.report.collapsed_seeds import WITHOUT
from nngames.report.questions import digest
from nngames.runs import identity, records
from nngames.runs.reporting import Request, context_of
from nngames.system import digests
from nngames.training.settings import Settings


class Run(NamedTuple):
    source: Path  # A run's folder, or a weights file.
    context: Context
    players: Players
    settings: Settings | None = None  # `None` for a weights file.

    @property
    def seed(self) -> int | None:
        return self.players.config.get("seed", self.settings and self.settings.seed)

    @property
    def metric_names(self) -> list[str]:
        return digests.split_list(self.players.config.get("metrics", ""))


def compare(
    sources: Sequence[Path], request: Request, measures: Sequence[str], renames: Sequence[str] = ()
) -> Numbers:
    measuring.check_analyses(measures)
    files = {path.resolve(): path for path in sources if not path.is_dir()}
    folders = [path for path in sources if path.resolve() not in files]
    groups, left_out = _by_setting(folders, request)
    groups += ([_opened(file, request)] for file in files.values())
    if not groups:
        raise InputError("No run is left to compare. Mend those above, or finish their training.")
    runs = [run for group in groups for run in group]
    configured = [group[0].settings for group in groups if group[0].settings]
    fields = [PLAYERS] * bool(files) + _differing(configured)
    labels = [_labels(group, fields, configured) for group in groups]
    metrics = list(dict.fromkeys(name for run in runs for name in run.metric_names))
    values = (as_text(value) for label in labels for value in label.values())
    renamed = parse_renames(
        renames, [*(measures or measuring.MEASURES), *metrics, *fields, *values]
    )

    tested = _same_games(runs, request)
    results = _measure(runs, tested, measures, request.progress)
    found = [path for each in results.values() for path in each]
    for path in measures:
        if path not in found:
            raise measuring.unknown(path, found or measuring.MEASURES)
    paths = [path for path in dict.fromkeys(measures or measuring.MEASURES) if path in found]
    settings = [
        {"fields": label, "is_file": not group[0].settings, **_setting(group, paths, results)}
        for label, group in zip(labels, groups, strict=True)
    ]
    scales = {field: _scale(field, labels, groups) for field in fields}
    settings.sort(key=lambda setting: [sort_key(setting["fields"][f], scales[f]) for f in fields])
    about = {
        "fields": fields,
        "measures": paths,
        "renamed": renamed,
        "scales": {field: scale._asdict() for field, scale in scales.items() if scale},
        "tested_on": [
            tested_games.describe(games.name, len(games.positions), form_name(form), games.left_out)
            for form, games in tested.items()
        ],
        "left_out": left_out,
    }
    return {"about": about, "settings": settings}


def _by_setting(
    folders: Sequence[Path], request: Request
) -> tuple[list[list[Run]], dict[str, str]]:
    """The finished runs of each setting, and for every other run why it does not count."""
    found = {run.resolve(): run for folder in folders for run in records.runs_in(folder)}
    finished, left_out = {}, {}

    def leave_out(folder: Path, reason: str) -> None:
        left_out[str(folder)] = reason
        logging.getLogger("nngames").warning(f"Left out {folder}. {reason}")

    for folder in found.values():
        try:
            finished[folder] = _finished(folder, request)
        except InputError as error:
            leave_out(folder, str(error))
    groups: dict[str, dict[int, Run]] = {}
    for folder, settings in identity.of_runs({k: r.players for k, r in finished.items()}).items():
        run = finished[folder]._replace(settings=settings)
        first = groups.setdefault(settings.method_key(), {}).setdefault(settings.seed, run)
        if first is not run:
            leave_out(folder, f"It has the same settings and seed as {first.source}.")
    return [[seeds[seed] for seed in sorted(seeds)] for seeds in groups.values()], left_out


def _opened(source: Path, request: Request) -> Run:
    context = context_of(source, request)
    assert context.players
    return Run(source, context, context.players)


def _finished(folder: Path, request: Request) -> Run:
    players = (run := _opened(folder, request)).players
    if "steps" not in players.config:
        raise InputError("Its config does not say how it was trained. Give its weights file.")
    settings = Settings.from_config(players.config)
    if players.step < settings.steps:
        raise InputError(
            f"It is unfinished or failed, at step {players.step:,} of {settings.steps:,}."
        )
    return run


def _same_games(runs: list[Run], request: Request) -> dict[Form, TestedGames]:
    """For each form: the games asked for, those that all its runs have as their own, or uniform.

    Any that some run was trained on are left out for all.
    """
    chosen, options = {}, request.options
    for form in dict.fromkeys(run.players.forms[0] for run in runs):
        alike = [run for run in runs if run.players.forms[0] == form]
        own = {} if options.test_games else {r.context.tested.identity: r for r in alike}
        # Social preferences need a file's payoffs on one scale, which the others can play too.
        first = max(alike, key=lambda run: bool(run.players.utilities)).context
        if len(own) == 1:
            games = first.tested
        else:
            extra = tuple(f for f in first.extra if all(f in run.context.extra for run in alike))
            name = str(options.test_games or tested_games.UNIFORM)
            step = max(run.context.distribution.step for run in alike)
            games = tested_games.named(
                name, options.games, form, extra, step, bool(first.utilities)
            )
        for run in alike:
            games = games.without(run.context.trained_on(games))
        chosen[form] = games
    return chosen


def _measure(
    runs: list[Run], tested: dict[Form, TestedGames], paths: Sequence[str], progress: bool
) -> dict[Path, dict[str, float]]:
    """For each run, all the numbers of the analyses that the paths need."""
    results = {}
    analyses = measuring.analyses_of_each([run.context for run in runs], paths)
    with Progress("run", len(runs), show=progress) as bar:
        for done, (run, names) in enumerate(zip(runs, analyses, strict=True)):
            bar.update(done, run.source.name)
            context = dataclasses.replace(run.context, chosen_games=tested[run.players.forms[0]])
            numbers = suite.measure(run.players, context, names, progress=False)
            results[run.source] = dict(measuring.by_path(numbers))
    return results


def _differing(settings: list[Settings]) -> list[str]:
    changed = {name for each in settings for name in each.changes_from(settings[0])} - {"seed"}
    return [name for name in {k: 0 for each in settings for k in each.fields()} if name in changed]


def _setting(group: list[Run], paths: list[str], results: dict[Path, Numbers]) -> Numbers:
    healthy = [run for run in group if not run.context.has_collapsed]
    numbers = _over_seeds(group, paths, results)
    numbers["collapsed_seeds"] = [run.seed for run in group if run.context.has_collapsed]
    if 0 < len(healthy) < len(group):
        numbers[WITHOUT] = _over_seeds(healthy, paths, results)
    return numbers


def _over_seeds(group: list[Run], paths: list[str], results: dict[Path, Numbers]) -> Numbers:
    def over_seeds(path: str) -> Numbers:
        values: list[Any] = [results[run.source].get(path) for run in group]
        if None in values:
            return {"mean": None, "half_width": None, "seeds": values}
        spread = half_width(np.array(values))
        return {"mean": float(np.mean(values)), "half_width": spread, "seeds": values}

    curves = [
        {line["step"]: line for line in records.metrics_of(run.source, run.players)}
        for run in group
    ]
    steps = sorted(set(curves[0]).intersection(*curves))

    def of_seeds(name: str) -> list[list[float | None]]:
        return [[curve[step].get(name) for step in steps] for curve in curves]

    metrics = {name: of_seeds(name) for run in group for name in run.metric_names}
    return {
        "seeds": [run.seed for run in group],
        "runs": [str(run.source) for run in group],
        "measures": {path: over_seeds(path) for path in paths},
        "curves": {"step": steps, "seeds": of_seeds("max_regret"), "metrics": metrics},
    }


def _labels(group: list[Run], fields: list[str], everyone: list[Settings]) -> Numbers:
    """The values to show. Different files, or trees, of one name gain a digest."""
    place = os.path.commonpath([os.path.abspath(run.source) for run in group])
    players = os.path.relpath(place) if group[1:] else str(group[0].source)
    if not (settings := group[0].settings):
        return dict.fromkeys(fields) | {PLAYERS: players}
    labels = {name: players if name == PLAYERS else _shown(settings, name) for name in fields}
    for name in {"games", "against", "init", "tree"}.intersection(fields):
        namesakes = (each for each in everyone if _shown(each, name) == labels[name])
        if len({each.method()[name] for each in namesakes}) > 1:
            labels[name] += f"#{digest(settings.method()[name])[:6]}"
    return labels


def _shown(settings: Settings, name: str) -> Any:
    value = settings.fields().get(name)
    if name == "tree" and settings.form:
        return form_name(settings.form)
    if name in ("games", "init"):
        return digests.name_of(str(value))
    if name == "against":
        return ",".join(map(digests.name_of, settings.opponents))
    return str(value) if isinstance(value, list) else value


def _scale(field: str, labels: list[Numbers], groups: list[list[Run]]) -> Scale | None:
    """The numbers that a field's values stand for. A file's is its number of games."""
    if field != "games":
        return scale_of([label[field] for label in labels])
    sizes: dict[str, float] = {}
    for label, (run, *_) in zip(labels, groups, strict=True):
        with contextlib.suppress(InputError):  # The file may be missing.
            if label[field] and (dataset := run.context.dataset):
                sizes[label[field]] = len(dataset.payoffs)
    return Scale("Games in the file", sizes)
