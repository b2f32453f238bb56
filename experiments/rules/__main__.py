"""Which rule do the networks follow in 3×3 games with several equilibria, and since when?

    nngames rules [--seeds=0,1,2] [--config.steps=1000 ...]

It trains the paper's method at laptop scale, and our recipe, keeping snapshots on the way.
"""

from absl import flags

from experiments.cli import command, configs, devices, study
from experiments.replicate.scales import SCALES
from nngames.analyses.analysis import RULE_GAMES, Options
from nngames.analyses.studies.rules import rules_page
from nngames.runs.reporting import Request, report_seeds

_WORKDIR = flags.DEFINE_string("workdir", "runs/rules", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", ["0", "1", "2"], "Seeds of each method.")
_GAMES = command.count_flag("games", RULE_GAMES, "The number of test games.", least=1)
flags.adopt_module_key_flags(devices)


def main(overrides: list[str]) -> None:
    devices.start()
    folder, seeds = study.folder(_WORKDIR.value), study.numbers(_SEEDS, int)
    request = Request(Options(min(_GAMES.value, RULE_GAMES), ["nash", "rules"]), reuse=True)
    bases = {
        "paper": SCALES["laptop"].apply(configs.load("baseline_3x3")),
        "ours": configs.load("fast_3x3"),
    }
    runs = {
        folder / name / f"seed_{seed}": configs.overridden(
            base.with_fields({"snapshots": 4}), overrides
        ).with_fields({"seed": seed})
        for name, base in bases.items()
        for seed in seeds
    }
    study.train(runs)
    if devices.finish():
        reports = {
            name: report_seeds(
                folder / name, [run for run in runs if run.parent.name == name], request
            )[1]
            for name in bases
        }
        study.show(rules_page(reports), {"runs": reports}, folder)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
