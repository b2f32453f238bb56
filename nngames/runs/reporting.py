"""Reports on players, on a run's folder, or on a folder of runs that differ in their seed."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path

from nngames import storage
from nngames.analyses import suite
from nngames.analyses.analysis import ANALYSES, Options
from nngames.analyses.page import unknown_analyses, write_report
from nngames.errors import InputError
from nngames.evaluation.seeds import combine
from nngames.evaluation.statistics import Numbers
from nngames.games.sampling import SAMPLERS
from nngames.players import weights
from nngames.players.networks import ignores_order, ignores_scale
from nngames.players.players import Players
from nngames.report import output, ownership
from nngames.runs import records
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_OWN_SAMPLER = "out_of_distribution.own_sampler"
_log = logging.getLogger("nngames")


@dataclasses.dataclass(frozen=True)
class Request:
    """What to report. `baseline` and `other_size` are sources of players to compare with."""

    options: Options = dataclasses.field(default_factory=Options)
    baseline: str = ""
    other_size: str = ""
    reuse: bool = False  # Skip the analyses that the folder's report holds for these weights.
    progress: bool = True


def report_folder(folder: storage.PathLike, request: Request) -> Numbers:
    """Evaluates a run or a sweep, writes its report into its folder, and returns the numbers."""
    folder = storage.local_path(folder)
    if (folder / weights.FILE_NAME).exists() or (folder / records.CONFIG).exists():
        return report_run(folder, request)
    members = sorted(path.parent for path in folder.glob(f"*/{weights.FILE_NAME}"))
    if not members:
        deeper = next(folder.glob(f"*/*/{weights.FILE_NAME}"), None)
        hint = f", such as {deeper.parent.parent}" if deeper else ""
        raise InputError(f"{folder} holds no run. Give the folder of a run or of a sweep{hint}.")
    return report_seeds(folder, members, dataclasses.replace(request, reuse=True))[1]


def report_run(folder: Path, request: Request) -> Numbers:
    """Reports on a run, in its own folder."""
    return report_players(folder, folder, request)


def report_players(source: storage.PathLike, folder: Path, request: Request) -> Numbers:
    """Reports on what `load` finds. Other analyses of the same weights and games stay."""
    ownership.check_folder(folder)
    earlier = _earlier_report(folder)
    numbers = _measure(source, request, earlier)
    if numbers != earlier or not request.reuse or not (folder / output.PAGE).exists():
        write_report(numbers, folder, run_name(Path(source)))
    return numbers


def _measure(source: storage.PathLike, request: Request, earlier: Numbers) -> Numbers:
    players, options = weights.load(source), request.options
    about = _about(players, options.games)
    lasting = _not_redoable(earlier, about)
    numbers = dict(earlier) if _subject(earlier.get("about", {})) == _subject(about) else {}
    sources = {"baseline": request.baseline, "independence": request.other_size}
    partners = {name: weights.load(other) for name, other in sources.items() if other}
    metrics, run = records.metrics_of(source, players), storage.local_path(source)
    snapshots = records.snapshot_paths(run) if weights.locate(source) else {}
    context = suite.context_of(
        players,
        None,
        options,
        baseline=partners.get("baseline"),
        other_size=partners.get("independence"),
        read_metrics=(lambda: metrics) if metrics or run.is_dir() else None,
        snapshots={step: path for step, path in snapshots.items() if step <= players.step},
    )
    wanted = [
        name
        for name in suite.chosen(context)
        if not (request.reuse and name in numbers)
        or ANALYSES[name].is_outdated(numbers[name], options)
        or any(path.split(".")[0] == name for path in _kept(earlier))
    ]
    numbers = {"about": about} | numbers | suite.measure(players, context, wanted, request.progress)
    for name in partners:
        numbers[name]["name"] = run_name(Path(sources[name]))
    for path in lasting:
        if path == _OWN_SAMPLER:
            name, part = path.split(".")
            numbers[name] = numbers.get(name, {}) | {part: earlier[name][part]}
        else:
            numbers[path] = earlier[path]
    kept = {path: games for path, games in lasting.items() if games != about["games"]}
    return numbers | {"about": about | ({"kept": kept} if kept else {})}


def _not_redoable(earlier: Numbers, about: Numbers) -> dict[str, int]:
    """The results on these weights that need a user's code which is not here, with their games."""
    if _subject(earlier.get("about", {}))[:2] != _subject(about)[:2]:
        return {}
    paths = unknown_analyses(earlier)
    has_sampler = about["config"].get("sampler", "uniform").partition(":")[0] in SAMPLERS
    if not has_sampler and "own_sampler" in earlier.get("out_of_distribution", {}):
        paths.append(_OWN_SAMPLER)
    return {path: _kept(earlier).get(path, earlier["about"]["games"]) for path in paths}


def _kept(numbers: Numbers) -> dict[str, int]:
    return numbers.get("about", {}).get("kept", {})


def _subject(about: Numbers) -> list[object]:
    return [about.get(key) for key in ("sha256", "step", "games")]


def report_seeds(
    folder: Path, members: Sequence[Path], request: Request
) -> tuple[dict[Path, Numbers], Numbers]:
    """The reports of each run, and one in `folder` on their means and the distance between them."""
    ownership.check_folder(folder)
    everyone = {member: weights.load(member) for member in members}
    settings = [Settings.from_config(players.config) for players in everyone.values()]
    differing = {name for s in settings for name in s.changes_from(settings[0])} - {"seed", "steps"}
    if differing:
        raise InputError(
            f"The runs in {folder} differ in {', '.join(sorted(differing))}, not only in seed. "
            "Evaluate them one at a time."
        )
    furthest = max(players.step for players in everyone.values())
    for member, players in list(everyone.items()):
        if players.step < furthest:
            _log.warning(f"Left out {member}: it is at step {players.step:,} of {furthest:,}.")
            del everyone[member]

    reports = {member: report_run(member, request) for member in everyone}
    numbers, intervals = combine(list(reports.values()))
    numbers["about"] = {
        **next(iter(reports.values()))["about"],
        "seeds": sorted(players.config["seed"] for players in everyone.values()),
    }
    del numbers["about"]["sha256"], intervals["about"]
    numbers["intervals"] = intervals
    if len(seeds := list(everyone.values())) > 1:
        context = suite.context_of(seeds[0], None, request.options, seeds=seeds)
        numbers |= suite.measure(seeds[0], context, ["seed_distance"], progress=False)
    write_report(numbers, folder, run_name(folder))
    return reports, numbers


def _earlier_report(folder: Path) -> Numbers:
    try:
        return storage.read_json(folder / output.NUMBERS, output.FORMAT_VERSION)
    except (FileNotFoundError, storage.Damaged):
        return {}


def _about(players: Players, games: int) -> Numbers:
    built_in = ["symmetry"] if players.network.shared else []
    if ignores_order(players.network):
        built_in.append("equivariance")
    if ignores_scale(players.network):
        built_in += ["best_reply_invariance", "affine_invariance"]
    return {
        **suite.about_games(players.forms[0], games),
        "step": players.step,
        "trained_games": players.step * players.config["batch_size"],
        "weights": sum(players.n_params),
        "flops": players.step * step_flops(Settings.from_config(players.config)),
        "built_in": built_in,
        "sha256": players.checksum,
        "config": players.config,
    }


def run_name(folder: Path) -> str:
    """A run's name for readers, with no more of its path than they need."""
    folder = folder.resolve()
    return f"{folder.parent.name}/{folder.name}" if folder.name.startswith("seed_") else folder.name
