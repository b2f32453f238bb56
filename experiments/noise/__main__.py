"""How do networks play when each sees the payoffs with noise of its own?

    nngames noise [--noises=0.1,0.3] [--seeds=0,1,2] [--config.steps=1000 ...]

For each noise it trains a short `noisy_2x2` with linear regret and with the paper's squared regret,
each with and without an entropy bonus. A noise of 0 is the control.
"""

from typing import Any

from absl import flags

from experiments.cli import command, configs, devices, study
from nngames.analyses.analysis import RULE_GAMES, Options
from nngames.analyses.studies.noise import noise_page
from nngames.errors import InputError
from nngames.runs.reporting import Request, report_seeds

_WORKDIR = flags.DEFINE_string("workdir", "runs/noise", "The folder for the runs and the report.")
_NOISES = flags.DEFINE_list("noises", ["0", "0.03", "0.1", "0.3", "1"], "Deviations of the noise.")
_SEEDS = flags.DEFINE_list("seeds", ["0"], "Seeds of each run.")
_GAMES = command.count_flag("games", RULE_GAMES, "The number of test games.", least=1)
flags.adopt_module_key_flags(devices)

_SQUARED, _NO_ENTROPY = {"loss.name": "squared_regret"}, {"loss.entropy": 0}
_LOSSES: dict[str, dict[str, Any]] = {
    "linear": {},
    "squared_with_entropy": _SQUARED,
    "linear_without_entropy": _NO_ENTROPY,
    "squared": {**_SQUARED, **_NO_ENTROPY},
}
_STEPS = 20_000


def main(overrides: list[str]) -> None:
    devices.start()
    folder, seeds = study.folder(_WORKDIR.value), study.numbers(_SEEDS, int)
    noises = sorted(study.numbers(_NOISES, float))
    base = configs.overridden(configs.load("noisy_2x2").with_fields({"steps": _STEPS}), overrides)
    if not all(noise >= 0 for noise in noises) or base.sampler != "gaussian":
        raise InputError("Interim regret needs --noises of at least 0, and the sampler gaussian.")
    groups = {
        f"{loss}_{noise:g}".replace(".", "p"): base.with_fields({**fields, "network.noise": noise})
        for loss, fields in _LOSSES.items()
        for noise in noises
    }
    runs = {name: [folder / name / f"seed_{seed}" for seed in seeds] for name in groups}
    study.train(
        {
            path: settings.with_fields({"seed": seed})
            for name, settings in groups.items()
            for path, seed in zip(runs[name], seeds, strict=True)
        }
    )
    if devices.finish():
        request = Request(Options(_GAMES.value, ["signals"]), reuse=True, progress=False)
        reports = {name: report_seeds(folder / name, runs[name], request)[1] for name in groups}
        study.show(noise_page(reports), {"runs": reports}, folder)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
