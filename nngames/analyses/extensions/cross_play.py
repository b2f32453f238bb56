"""Cross-play: how every member of a population fares with every member of the other role."""

import logging
from collections.abc import Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.analyses.analysis import BOTH_KINDS, Analysis, Context
from nngames.analyses.extensions.utility import needs_utilities
from nngames.evaluation.playing import any_on_host, play
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import Array, GameBatch, SolutionConcept, Strategies
from nngames.games.forms import n_payoffs
from nngames.games.regret import action_payoffs, max_regret, pure_equilibria
from nngames.games.trees.batch import TreeBatch
from nngames.players.players import Players
from nngames.report.drawing import Plot, panels
from nngames.report.quantities import COUNT, OF_RANGE, PROBABILITY, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table
from nngames.training.parts import find_matching
from nngames.training.variants.population import first_groups

_PAYOFFS, _FEWEST_GAMES = 2**27, 2**10  # The first is summed over all the pairs.
_STEPS = 2**12  # Members who do not meet within so many steps count as strangers.
_MEASURES = {"max_regret": "Mean MaxReg", "coordination": "Rate of coordination"}
_GROUPS = {"partners": "Partners", "strangers": "Strangers", "all": "All pairs"}


def _measure(_: SolutionConcept, context: Context) -> Numbers:
    players, games = context.players, any_on_host(context.games)
    assert players
    size = players.population
    games = games[: max(_PAYOFFS // (size**2 * n_payoffs(games.form)), _FEWEST_GAMES)]
    profiles = [play(players.members(*[m] * len(players.params)), games) for m in range(size)]
    by_role = tuple(map(np.stack, zip(*profiles, strict=True)))
    tables = jax.device_get(_of_all_pairs(context.in_utility(games), by_role))

    groups = {"all": np.ones((size, size), bool)}
    if (have_met := _have_met(players, games.n_players)) is not None:
        groups |= {"partners": have_met, "strangers": ~have_met}
    summaries = {
        group: {"pairs": int(pairs.sum())} | {name: mean(t[pairs]) for name, t in tables.items()}
        for group, pairs in groups.items()
    }
    return {"games": len(games), **summaries, "by_pair": tables}


@jax.jit
def _of_all_pairs(games: GameBatch | TreeBatch, by_role: Strategies) -> dict[str, Array]:
    """Tables `[members, members]`: one member of the first role, and one of each of the others."""

    def of_pair(*profile: Array) -> dict[str, Array]:
        measures: dict[str, Array] = {"max_regret": jnp.mean(max_regret(games, profile))}
        if isinstance(games, GameBatch):
            cells = pure_equilibria(games)
            hits = action_payoffs(cells[:, None].astype(jnp.float32), *profile)[:, 0]
            measures["coordination"] = jnp.mean(hits, where=cells.sum(games.cell_axes) > 1)
        return measures

    first, *others = by_role
    return jax.lax.map(lambda own: jax.lax.map(lambda rest: of_pair(own, *rest), others), first)


def _have_met(players: Players, n_players: int) -> np.ndarray | None:
    """Which pairs met in training, unless their matching is unknown."""
    size, config = players.population, players.config
    if size == 1:
        return np.ones((1, 1), bool)
    if not config:
        return None
    if not (matching := find_matching(config["matching"], players.network.extra)):
        logging.getLogger("nngames").warning(
            f"Cannot tell partners from strangers, since the matching {config['matching']} is "
            "unknown. Give its file as --config."
        )
        return None
    seed = np.array(config["seed"], np.uint32)
    groups = np.asarray(first_groups(matching, size, n_players, seed, _STEPS))[: players.step]
    have_met = np.zeros((n_players - 1, size, size), bool)
    for role in range(1, n_players):
        have_met[role - 1, groups[:, 0], groups[:, role]] = True
    return np.logical_and.reduce(have_met)


def _measured(r: Results) -> dict[str, str]:
    return {key: name for key, name in _MEASURES.items() if r[f"cross_play.all.{key}"] is not None}


def _tables(r: Results) -> Iterator[Table]:
    rows = {
        name: f"cross_play.{{}}.{key}" for key, name in {"pairs": "Pairs", **_measured(r)}.items()
    }
    yield path_table(
        r,
        "cross_play",
        "Partners and strangers",
        f"Means over pairs of members, in {r['cross_play.games']:,} test games. Partners met in "
        "training, and strangers never did. The rate of coordination is the chance that their "
        "actions form a pure equilibrium, in the games that have several."
        + " Both measures are in the players' utility."
        * bool(r["about.utilities"]),
        rows,
        {key: heading for key, heading in _GROUPS.items() if r[f"cross_play.{key}"]},
        in_terminal=True,
    )


def _figures(r: Results) -> Iterator[Plot]:
    from matplotlib.ticker import MaxNLocator

    measured = _measured(r)
    figure, axes = panels(len(measured), 4.6 * len(measured), 3.9)
    others = "the column player" if len(r.shape) == 2 else "the other roles"
    for panel, (key, name) in zip(axes, measured.items(), strict=True):
        colours: Any = "magma_r" if key == "max_regret" else "magma"  # Dark is worse in both.
        image = panel.imshow(
            r[f"cross_play.by_pair.{key}"], colours, aspect="auto", interpolation="nearest"
        )
        figure.colorbar(image, ax=panel, shrink=0.85)
        first = "the row player" if len(r.shape) == 2 else "the first role"
        panel.set(title=name, xlabel=f"Member of {others}", ylabel=f"Member of {first}")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    caption = "Each cell is one pair of members. Darker cells are worse."
    yield Plot("cross_play", "Cross-play", caption, figure, lead=3, columns=len(measured))


def _findings(r: Results) -> Iterator[str]:
    has_strangers = r["cross_play.strangers.max_regret"] is not None
    for key, name in {
        "max_regret": "mean MaxReg",
        "coordination": "the rate of coordination",
    }.items():
        if (overall := r[f"cross_play.all.{key}"]) is not None and not has_strangers:
            yield f"Over all pairs of members, {name} is {overall:.4f}."
        elif overall is not None and (partners := r[f"cross_play.partners.{key}"]) is not None:
            strangers = r[f"cross_play.strangers.{key}"]
            yield f"Between partners, {name} is {partners:.4f}. Between strangers, {strangers:.4f}."


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=lambda context: (
        needs_utilities(context) if context.players else "it needs trained players"
    ),
    unasked=lambda context: (
        not context.options.analyses
        and context.players is not None
        and context.players.population > 1
    ),
    tables=_tables,
    figures=_figures,
    findings=_findings,
    quantities={
        "games": Quantity("Games of cross-play", COUNT),
        "*.pairs": Quantity("Pairs of members, {}", COUNT),
        "all.max_regret": Quantity("MaxReg of all pairs", OF_RANGE),
        "all.coordination": Quantity("Coordination of all pairs", PROBABILITY),
        "*.max_regret": Quantity("MaxReg of {}", OF_RANGE),
        "*.coordination": Quantity("Coordination of {}", PROBABILITY),
    },
    kinds=BOTH_KINDS,
)
