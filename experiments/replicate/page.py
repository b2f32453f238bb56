"""One report with each of the paper's tables and figures, from the reports of many runs."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

from nngames.analyses import page
from nngames.analyses.budget import budget_row, budget_table
from nngames.analyses.paper import nash
from nngames.evaluation.statistics import Numbers
from nngames.games.sampling import HALF_SPACES
from nngames.messages.progress import share_done
from nngames.report import output, paper
from nngames.report.drawing import Plot
from nngames.report.results import GROUPS, Results, grid, lookup
from nngames.report.table import Row, Table, number

_VARIANTS = {
    "Outside the training subspaces": tuple(HALF_SPACES),
    "Feedback from realised actions": ("realised_squared", "realised_linear"),
    "Sampling and batching": ("non_uniform", "online", "half_batch"),
    "Architecture and learning rate": ("halved", "doubled", "asymmetric", "no_decay"),
    "Claims made in passing": ("self_play", "linear_loss", "blind", "seed_1", "seed_2"),
}
_MAIN_PAIR = "2×2 and 3×3"


def write_replication(numbers: Numbers, names: Sequence[str], note: str, folder: Path) -> Table:
    """Writes the report on the runs in `numbers`, out of all `names`, and returns its overview."""
    runs = {name: Results(run, name) for name, run in numbers["runs"].items()}
    overview = _overview(runs, names, numbers["failed"])
    blocks = [overview, *_baselines(numbers), *_variants(runs), *_across_runs(numbers)]
    blocks = [b for b in [*blocks, _budgets(runs)] if not isinstance(b, Table) or b.rows]
    title, answers = "Deep Learning Across Games, replicated", _answers(runs, numbers["failed"])
    output.write_page(output.Page(title, answers, [note], blocks), numbers, folder)
    return overview


def _answers(runs: dict[str, Results], failed: Sequence[str]) -> list[str]:
    lines = [f"Warning: these runs failed: {', '.join(failed)}."] if failed else []
    main = (r for name, r in runs.items() if name in paper.MAIN_EXPERIMENTS)
    return lines + [f"{r.size}: {' '.join(page.findings(r))}" for r in main]


def _overview(runs: dict[str, Results], names: Sequence[str], failed: Sequence[str]) -> Table:
    rows = []
    for name in names:
        r, (regret, distance) = runs.get(name), _paths(name)
        cells = ["failed" if name in failed else _state(r)]
        for path in (f"{regret}.all.mean", f"{regret}.no_pure.mean", f"{distance}.all.mean"):
            cells += [r.cell(path) if r else "", paper.VALUES.get(name, {}).get(path, "")]
        rows.append(Row(name, cells))
    return Table(
        "overview",
        "All runs",
        "Mean MaxReg in all games and in those with no pure equilibrium, and the distance from the "
        "2×2 baseline, each followed by the paper's. Subspace runs are tested on the complement.",
        ["State", "MaxReg", "Paper", "0 pure", "Paper", "Distance", "Paper"],
        rows,
    )


def _state(r: Results | None) -> str:
    if r is None:
        return "not run"
    step, steps = r["about.step"], r["about.config.steps"]
    if r["about.collapsed"]:
        return "collapsed"
    return "done" if step == steps else share_done(step, steps)


def _paths(name: str) -> tuple[str, str]:
    """Where a run's report holds the MaxReg and the DistBaseline that the paper gives for it."""
    if name.startswith("subspace"):
        return "out_of_distribution.complement", "baseline.complement"
    return "nash", "baseline.distance"


def _baselines(numbers: Numbers) -> Iterator[Table | Plot]:
    """Each baseline's own tables and figures, under its size."""
    for name, run in numbers["runs"].items():
        if not name.startswith("baseline"):
            continue
        # The paper's table of axioms has a column for the independence of its two main models.
        r = Results({**run, "independence": numbers["independence"].get(_MAIN_PAIR)}, name)
        size = name.removeprefix("baseline_")
        for block in page.blocks(r) if name in paper.MAIN_EXPERIMENTS else nash.tables(r):
            if block.name != "budget":
                title = f"{size.replace('x', '×')}: {block.title}"
                yield dataclasses.replace(block, name=f"{block.name}_{size}", title=title)


def _budgets(runs: dict[str, Results]) -> Table:
    rows = []
    for name, r in runs.items():
        if r.budget:
            rows.append(budget_row(name, r.budget))
        if name in paper.VALUES:
            rows.append(budget_row("paper", paper.budget(name), from_paper=True))
    return budget_table(rows)


def _variants(runs: dict[str, Results]) -> Iterator[Table]:
    for title, names in _VARIANTS.items():
        rows = []
        for name in filter(runs.__contains__, names):
            regret, distance = _paths(name)
            for what, path in [("MaxReg", regret), ("DistBaseline", distance)]:
                labels = {f"{name}: {what}": path + ".{}.mean", "its deviation": path + ".{}.std"}
                rows += grid(runs[name], labels, GROUPS)
        caption = "Means in 2×2 games. DistBaseline is the total variation from the baseline."
        yield Table(title.lower().replace(" ", "_"), title, caption, list(GROUPS.values()), rows)


def _across_runs(numbers: Numbers) -> Iterator[Table]:
    claims = {
        "Between seeds of the baseline": "seed_distance",
        "Self-play, from the baseline": "runs.self_play.baseline.distance",
        "Blind, from the best reply to uniform play": "blind_distance",
        "The same, for their likelier actions": "blind_likeliest_distance",
    }
    yield Table(
        "same_behaviour",
        "Behaviour said to be the same",
        "Mean total variation between two profiles. The paper gives no numbers for these.",
        list(GROUPS.values()),
        [
            Row(label, [number(lookup(numbers, f"{path}.{group}.mean")) for group in GROUPS])
            for label, path in claims.items()
            if lookup(numbers, path)
        ],
    )
    columns = {"count": "Games", "mean": "Mean", "std": "Deviation"}
    yield Table(
        "independence",
        "Independence across sizes",
        "The total variation between the larger players' strategy in a game and the smaller "
        "players' in that game without its strictly dominated actions.",
        list(columns.values()),
        [
            row
            for sizes, pair in numbers["independence"].items()
            for row in grid(
                Results({"independence": pair}), {sizes: "independence.all.{}"}, columns
            )
        ],
    )
