"""Reports on a run's folder, or on a folder of runs that differ in their seed."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path

import jax

from nngames import storage
from nngames.errors import InputError
from nngames.evaluation.dynamics import learning_dynamics
from nngames.evaluation.playing import fresh_games, lists_all_equilibria
from nngames.evaluation.rivals import rules_over_time
from nngames.evaluation.seeds import combine, seed_distance
from nngames.evaluation.statistics import Numbers
from nngames.evaluation.suite import PATH_GAMES, RULE_GAMES, Options, about_games, evaluate
from nngames.players import weights
from nngames.players.networks import ignores_scale
from nngames.players.players import Players
from nngames.report import output, ownership
from nngames.runs import records
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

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
    """Reports on a run. Other analyses of the same weights and games stay in the report."""
    ownership.check_folder(folder)
    earlier = _earlier_report(folder)
    numbers = _measure_run(folder, request, earlier)
    if numbers != earlier or not request.reuse or not (folder / output.PAGE).exists():
        output.write_report(numbers, folder, run_name(folder))
    return numbers


def _measure_run(folder: Path, request: Request, earlier: Numbers) -> Numbers:
    players, options = weights.load(folder), request.options
    about = _about(players, options.games)
    numbers = dict(earlier) if _subject(earlier.get("about", {})) == _subject(about) else {}
    wanted = options.names(players.shapes[0], players.network, players.config["sampler"])
    if request.reuse:
        priors = numbers.get("selection", {}).get("priors")
        changed = {"selection": priors != options.priors, "axioms": options.axiom_games > 0}
        compared = (own.get("same_rounds") for own in numbers.get("shapes", {}).values())
        outdated = any(own and "alternating" not in own for own in compared)
        changed["shapes"] = bool(options.shapes) or outdated
        changed["rules"] = "uniform" not in numbers.get("rules", {}).get("overall", {})
        wanted = [name for name in wanted if name not in numbers or changed.get(name)]
    sources = {"baseline": request.baseline, "independence": request.other_size}
    partners = {key: weights.load(source) for key, source in sources.items() if source}

    # `evaluate` passes over "dynamics", which keeps an empty choice from meaning all analyses.
    numbers |= evaluate(
        players,
        options=dataclasses.replace(options, analyses=[*wanted, "dynamics"]),
        baseline=partners.get("baseline"),
        other_size=partners.get("independence"),
        progress=request.progress,
    )
    for key in partners:
        numbers[key]["name"] = run_name(Path(sources[key]))
    if "dynamics" in wanted:
        metrics = [line for line in records.read_metrics(folder) if line["step"] <= players.step]
        numbers["dynamics"] = learning_dynamics(metrics)
    kept = {
        step: path for step, path in records.snapshot_paths(folder).items() if step <= players.step
    }
    if "rules" in wanted and kept:
        shape = players.shapes[0]
        count = min(options.games, RULE_GAMES // 4 if lists_all_equilibria(shape) else PATH_GAMES)
        snapshots = {step: weights.load(path) for step, path in kept.items()}
        numbers["rules_over_time"] = rules_over_time(snapshots, fresh_games(count, shape))
    return numbers | {"about": about}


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

    each = {member: report_run(member, request) for member in everyone}
    numbers, intervals = combine(list(each.values()))
    numbers["about"] = {
        **next(iter(each.values()))["about"],
        "seeds": sorted(players.config["seed"] for players in everyone.values()),
    }
    del numbers["about"]["sha256"], intervals["about"]
    numbers["intervals"] = intervals
    if len(each) > 1:
        games = fresh_games(request.options.games, settings[0].turns[0])
        numbers["seed_distance"] = seed_distance(list(everyone.values()), games)
    output.write_report(numbers, folder, run_name(folder))
    return each, numbers


def _earlier_report(folder: Path) -> Numbers:
    try:
        return storage.read_json(folder / output.NUMBERS, output.FORMAT_VERSION)
    except (FileNotFoundError, storage.Damaged):
        return {}


def _about(players: Players, games: int) -> Numbers:
    built_in = ["symmetry"] if players.network.shared else []
    if ignores_scale(players.network):
        built_in += ["equivariance", "best_reply_invariance", "affine_invariance"]
    elif players.network.input == "unscaled":
        built_in.append("equivariance")
    return {
        **about_games(players.shapes[0], games),
        "step": players.step,
        "trained_games": players.step * players.config["batch_size"],
        "weights": sum(players.n_params),
        "flops": players.step * step_flops(Settings.from_config(players.config)),
        "built_in": built_in,
        "sha256": storage.checksum(jax.tree.leaves(players.params)),
        "config": players.config,
    }


def run_name(folder: Path) -> str:
    """A run's name for readers, with no more of its path than they need."""
    folder = folder.resolve()
    return f"{folder.parent.name}/{folder.name}" if folder.name.startswith("seed_") else folder.name
