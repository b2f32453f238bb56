"""Reports on players, on a run's folder, or on a folder of runs that differ in their seed."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path

from nngames import storage
from nngames.analyses import suite
from nngames.analyses.analysis import ANALYSES, Options
from nngames.analyses.page import write_report
from nngames.errors import InputError
from nngames.evaluation.seeds import combine
from nngames.evaluation.statistics import Numbers
from nngames.players import weights
from nngames.players.networks import ignores_order, ignores_scale
from nngames.players.players import Players
from nngames.report import output, ownership
from nngames.report.results import lookup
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
    """Reports on what `load` finds. Earlier results on these weights stay, unless redone."""
    ownership.check_folder(folder)
    earlier = _earlier_report(folder)
    numbers = _measure(source, request, earlier)
    if numbers != earlier or not request.reuse or not (folder / output.PAGE).exists():
        write_report(numbers, folder, run_name(Path(source)))
    return numbers


def _measure(source: storage.PathLike, request: Request, earlier: Numbers) -> Numbers:
    players, options = weights.load(source), request.options
    about = _about(players, options.games)
    is_same = all(earlier.get("about", {}).get(key) == about[key] for key in ("sha256", "step"))
    earlier = earlier if is_same else {}
    kept = {path: n for path, n in _games_of_each(earlier).items() if n != options.games}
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
        if not (request.reuse and name in earlier)
        or ANALYSES[name].is_outdated(earlier[name], options)
        or any(path.split(".")[0] == name for path in kept)
    ]
    new = suite.measure(players, context, wanted, request.progress)
    for name in partners:
        new[name]["name"] = run_name(Path(sources[name]))
    kept = {path: games for path, games in kept.items() if lookup(new, path) is None}
    if own := lookup(earlier, _OWN_SAMPLER):  # It cannot be redone without the user's sampler.
        name, part = _OWN_SAMPLER.split(".")
        new.get(name, {}).setdefault(part, own)
    about |= {"kept": kept} if kept else {}
    return {"about": about} | earlier | new | {"about": about}


def _games_of_each(numbers: Numbers) -> dict[str, int]:
    """The number of test games behind each result of a report, by its path."""
    paths = [name for name in numbers if name != "about"]
    paths += [_OWN_SAMPLER] if lookup(numbers, _OWN_SAMPLER) else []
    return {path: _kept(numbers).get(path, numbers["about"]["games"]) for path in paths}


def _kept(numbers: Numbers) -> dict[str, int]:
    return numbers["about"].get("kept", {})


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
    if kept := {path: n for report in reports.values() for path, n in _kept(report).items()}:
        numbers["about"]["kept"] = {p: n for p, n in kept.items() if lookup(numbers, p) is not None}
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
