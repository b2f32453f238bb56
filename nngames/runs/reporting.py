"""Reports on players, on a run's folder, or on a folder of runs that differ in their seed."""

import dataclasses
import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from nngames.analyses import page, suite
from nngames.analyses.analysis import ANALYSES, Context
from nngames.analyses.page import OTHER_TESTS
from nngames.evaluation.options import Options
from nngames.evaluation.seeds import combine
from nngames.evaluation.statistics import Numbers
from nngames.evaluation.tested_games import is_known
from nngames.games.curricula import Distribution
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.networks import ignores_order, ignores_scale
from nngames.players.players import Players
from nngames.report import output, ownership, questions
from nngames.report.collapsed_seeds import WITHOUT
from nngames.report.results import Results, lookup
from nngames.runs import identity, records
from nngames.system import storage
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
    if (runs := records.runs_in(folder)) == [folder]:
        return report_run(folder, request)
    members = [run for run in runs if run.parent == folder and (run / weights.FILE_NAME).exists()]
    if not members:
        raise InputError(f"No run in {folder} has saved players yet. Try again once one has.")
    return report_seeds(folder, members, dataclasses.replace(request, reuse=True))[1]


def report_run(folder: Path, request: Request) -> Numbers:
    """Reports on a run, in its own folder."""
    return report_players(folder, folder, request)


def report_players(source: storage.PathLike, folder: Path, request: Request) -> Numbers:
    """Reports on what `load` finds. Earlier results on these weights stay, unless redone."""
    ownership.check_folder(folder)
    earlier = output.read_numbers(folder)
    numbers, drawn = _measure(context_of(source, request), request, earlier)
    if numbers != earlier or not request.reuse or not (folder / output.PAGE).exists():
        if not records.is_run(folder):  # A run's own report follows its training.
            questions.keep_earlier(folder, numbers)
        page.write_with_figures(numbers, folder, run_name(Path(source)), drawn)
    return numbers


def context_of(source: storage.PathLike, request: Request) -> Context:
    """The context of the players that `load` finds, with all that their run's folder adds."""
    players, run = weights.load(source), storage.local_path(source)
    metrics = records.metrics_of(source, players)
    snapshots = records.snapshot_paths(run) if weights.locate(source) else {}
    return suite.context_of(
        players,
        None,
        request.options,
        baseline=weights.load(request.baseline) if request.baseline else None,
        other_size=weights.load(request.other_size) if request.other_size else None,
        read_metrics=(lambda: metrics) if metrics or run.is_dir() else None,
        snapshots={step: path for step, path in snapshots.items() if step <= players.step},
        runs=records.folders_of(source),
    )


def _measure(context: Context, request: Request, earlier: Numbers) -> tuple[Numbers, page.Figures]:
    """The report's numbers, and the figures that were drawn while other analyses ran."""
    assert context.players
    about = suite.about_games(context) | _about(context.players)
    # A report that says nothing of that was measured by rules that have since been corrected.
    reuse = request.reuse and lookup(earlier, "about.collapsed") is not None
    is_same = all(earlier.get("about", {}).get(key) == about[key] for key in ("sha256", "step"))
    earlier, other_tests = _by_test_games(earlier if is_same else {}, about)
    kept = {path: n for path, n in _games_of_each(earlier).items() if n != about["games"]}
    wanted = [
        name
        for name in suite.chosen(context)
        if not (reuse and name in earlier)
        or ANALYSES[name].is_outdated(earlier[name], request.options)
        or any(path.split(".")[0] == name for path in kept)
    ]
    drawn: page.Figures = {}

    def draw(name: str, numbers: Numbers) -> None:
        drawn[name] = page.draw(name, numbers, about)

    new = suite.measure(context.players, context, wanted, request.progress, draw)
    about["collapsed"] = context.has_collapsed
    for name, partner in [("baseline", request.baseline), ("independence", request.other_size)]:
        if partner:
            new[name]["name"] = run_name(Path(partner))
    kept = {path: games for path, games in kept.items() if lookup(new, path) is None}
    if own := lookup(earlier, _OWN_SAMPLER):  # It cannot be redone without the user's sampler.
        name, part = _OWN_SAMPLER.split(".")
        new.get(name, {}).setdefault(part, own)
    about |= {"kept": kept} if kept else {}
    numbers = {"about": about} | earlier | new | {"about": about}
    return numbers | ({OTHER_TESTS: other_tests} if other_tests else {}), drawn


def _by_test_games(earlier: Numbers, about: Numbers) -> tuple[Numbers, dict[str, Numbers]]:
    """The earlier results on these test games, and those on others by their names."""
    if not earlier:
        return {}, {}
    last = {name: part for name, part in earlier.items() if name != OTHER_TESTS}
    others = earlier.get(OTHER_TESTS, {}) | {Results(last).test_games: last}
    if about["test_games"] in others or is_known(Distribution.of_config(about["config"])):
        return others.pop(about["test_games"], {}), others
    # What only the user's code can measure stays in view without it.
    own = {name: part for name, part in last.items() if name not in ANALYSES}
    if result := lookup(last, _OWN_SAMPLER):
        own["out_of_distribution"] = {"own_sampler": result}
    return own, others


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
    settings = list(identity.of_runs(everyone).values())
    differing = {name for s in settings for name in s.changes_from(settings[0])} - {"seed", "steps"}
    if differing:
        raise InputError(
            f"The runs in {folder} differ in {', '.join(sorted(differing))}, not only in seed. "
            f"Evaluate them one at a time, or use: nngames compare {folder}"
        )
    furthest = max(players.step for players in everyone.values())
    for member, players in list(everyone.items()):
        if players.step < furthest:
            _log.warning(f"Left out {member}: it is at step {players.step:,} of {furthest:,}.")
            del everyone[member]

    reports = {member: report_run(member, request) for member in everyone}
    if len({players.provenance.last_step for players in everyone.values()}) > 1:
        _check_same_games(folder, reports.values())
    numbers = _over_seeds(everyone, reports, request)
    healthy = {run: everyone[run] for run in reports if not reports[run]["about"]["collapsed"]}
    collapsed = (_seed(players) for run, players in everyone.items() if run not in healthy)
    numbers["about"]["collapsed_seeds"] = sorted(collapsed)
    if 0 < len(healthy) < len(everyone):
        numbers[WITHOUT] = _over_seeds(healthy, reports, request)
    questions.keep_earlier(folder, numbers)
    page.write_report(numbers, folder, run_name(folder))
    return reports, numbers


def _check_same_games(folder: Path, reports: Iterable[Numbers]) -> None:
    if len({report["about"]["test_games"] for report in reports}) > 1:
        raise InputError(
            f"Only some runs in {folder} were lengthened, so their test games are those of "
            "different steps. Give --test_games the same games for all."
        )


def _over_seeds(
    runs: Mapping[Path, Players], of_each: Mapping[Path, Numbers], request: Request
) -> Numbers:
    reports, seeds = [of_each[run] for run in runs], list(runs.values())
    numbers, intervals = combine([report | {OTHER_TESTS: None} for report in reports])
    about = numbers["about"] = {**reports[0]["about"], "seeds": sorted(map(_seed, seeds))}
    if kept := {path: n for report in reports for path, n in _kept(report).items()}:
        about["kept"] = {path: n for path, n in kept.items() if lookup(numbers, path) is not None}
    del about["sha256"], about["collapsed"], numbers[OTHER_TESTS]
    del intervals["about"], intervals[OTHER_TESTS]
    numbers["intervals"] = intervals
    if len(seeds) > 1:
        context = suite.context_of(seeds[0], None, request.options, seeds=seeds, runs=list(runs))
        numbers |= suite.measure(seeds[0], context, ["seed_distance"], progress=False)
    return numbers


def _seed(players: Players) -> int:
    return players.config.get("seed", Settings.seed)


def _about(players: Players) -> Numbers:
    built_in = ["symmetry"] if players.network.shared else []
    if ignores_order(players.network):
        built_in.append("equivariance")
    if ignores_scale(players.network):
        built_in += ["best_reply_invariance", "affine_invariance"]
    step = players.step if players.config else players.step or None  # Unknown without a history.
    about: Numbers = {"step": step, "weights": sum(players.n_params) * players.population}
    if (flops := training_flops(players)) is not None:
        about |= {"trained_games": players.step * players.config["batch_size"], "flops": flops}
    return about | {"built_in": built_in, "sha256": players.checksum, "config": players.config}


def training_flops(players: Players) -> float | None:
    """What they cost to train, unless their config is too short to say."""
    if not {"batch_size", "network"} <= players.config.keys():
        return None
    return players.step * step_flops(Settings.from_config(players.config))


def run_name(folder: Path) -> str:
    """A run's name for readers, with no more of its path than they need."""
    folder = folder.resolve()
    return f"{folder.parent.name}/{folder.name}" if folder.name.startswith("seed_") else folder.name
