"""Kernels that measure play in each game, and their summaries for any solution concept."""

from nngames.evaluation.extensions.rules import rival_rules
from nngames.evaluation.extensions.sequential import sequential_play
from nngames.evaluation.extensions.signals import interim_regret
from nngames.evaluation.measures import (
    measure_nash,
    measure_rationality,
    measure_selection,
    measure_sequential,
)
from nngames.evaluation.options import Options
from nngames.evaluation.paper.axioms import (
    best_reply_invariance,
    equivariance,
    independence,
    monotonicity,
    symmetry,
)
from nngames.evaluation.paper.canonical_games import classics, stag_hunt, torus
from nngames.evaluation.paper.dynamics import learning_dynamics
from nngames.evaluation.paper.generalisation import affine, distance_between
from nngames.evaluation.paper.nash import nash_play
from nngames.evaluation.paper.rationality import rational_play
from nngames.evaluation.paper.selection import equilibrium_selection
from nngames.evaluation.playing import fresh_games

__all__ = [
    "Options",
    "affine",
    "best_reply_invariance",
    "classics",
    "distance_between",
    "equilibrium_selection",
    "equivariance",
    "fresh_games",
    "independence",
    "interim_regret",
    "learning_dynamics",
    "measure_nash",
    "measure_rationality",
    "measure_selection",
    "measure_sequential",
    "monotonicity",
    "nash_play",
    "rational_play",
    "rival_rules",
    "sequential_play",
    "stag_hunt",
    "symmetry",
    "torus",
]
