"""Finds the functions that a config names, and that a user can replace with their own."""

from collections.abc import Callable
from typing import Any, NamedTuple

from nngames.games import curricula
from nngames.games.regret import regret
from nngames.games.sampling import Sampler, find_sampler
from nngames.messages.errors import check_name
from nngames.players.networks import check_names, find_network
from nngames.players.utilities import Utility, find_utility
from nngames.plugins.extra import Extra, with_extra
from nngames.training.method import squared_regret
from nngames.training.metrics import METRICS, Metric
from nngames.training.optimizers import OPTIMIZERS, MakeOptimizer, Optimizer
from nngames.training.rules import RULES
from nngames.training.settings import Settings
from nngames.training.stages import Loss, Rule
from nngames.training.variants.population import MATCHINGS, Matching

LOSSES: dict[str, Loss] = {"squared_regret": squared_regret, "linear_regret": regret}

# The config field that names each part.
FIELDS = {
    "sampler": "sampler",
    "matching": "matching",
    "utility": "utility",
    "loss": "loss.name",
    "rule": "optimizer.rule",
    "optimizer": "optimizer.name",
}


class Parts(NamedTuple):
    """Each function already has the fields of `extra` that it takes."""

    sampler: Sampler
    final_sampler: Sampler  # The same as `sampler`, unless there is a curriculum.
    matching: Matching
    utility: Utility
    col_utility: Utility
    loss: Loss
    rule: Rule
    optimizer: MakeOptimizer
    network: Callable[..., Any]

    def make_sampler(self, settings: Settings) -> Sampler:
        return curricula.moving(self.sampler, self.final_sampler, settings.curriculum_steps)

    def make_optimizer(self, settings: Settings) -> Optimizer:
        return Optimizer(self.optimizer, settings.optimizer)


def find_parts(settings: Settings, **given: Callable[..., Any]) -> Parts:
    """The parts that `settings` name, except for those that are `given` as functions."""
    check_names(settings.network)
    fields = settings.fields()

    def find(kind: str, known: dict[str, Any], positional: int) -> Any:
        if kind not in given:
            check_name(FIELDS[kind], fields[FIELDS[kind]], known)
        part = given.get(kind) or known[fields[FIELDS[kind]]]
        return with_extra(part, positional, settings.extra)

    extra, final, second = settings.extra, settings.final_sampler, settings.col_utility
    sampler: Any = "sampler" in given and find("sampler", {}, 3)
    utility: Any = "utility" in given and find("utility", {}, 2)
    sampler = sampler or find_sampler(settings.sampler, extra)
    utility = utility or find_utility(settings.utility, extra)
    return Parts(
        sampler,
        find_sampler(final, extra) if final else sampler,
        find("matching", MATCHINGS, 3),
        utility,
        find_utility(second, extra) if second else utility,
        find("loss", LOSSES, 2),
        find("rule", RULES, 3),
        find("optimizer", OPTIMIZERS, 1),
        find_network(settings.network),
    )


def find_matching(name: str, extra: Extra) -> Matching | None:
    """The entry of `MATCHINGS`, if there is one, with the fields of `extra` that it takes."""
    return with_extra(MATCHINGS[name], 3, extra) if name in MATCHINGS else None


def find_metrics(settings: Settings) -> dict[str, Metric]:
    """The metrics that `settings` add to the learning curve, by name."""
    for name in settings.metric_names:
        check_name("metric", name, METRICS)
    return {name: with_extra(METRICS[name], 2, settings.extra) for name in settings.metric_names}
