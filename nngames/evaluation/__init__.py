"""Measurements. Each takes any function from games to profiles, and gives numbers."""

import importlib
from typing import TYPE_CHECKING

from nngames.evaluation.axioms import (
    best_reply_invariance,
    equivariance,
    independence,
    monotonicity,
    symmetry,
)
from nngames.evaluation.canonical_games import classics, stag_hunt, torus
from nngames.evaluation.dynamics import learning_dynamics
from nngames.evaluation.generalisation import affine, distance_between
from nngames.evaluation.nash import nash_play
from nngames.evaluation.playing import fresh_games
from nngames.evaluation.rationality import rational_play
from nngames.evaluation.rules import rival_rules
from nngames.evaluation.selection import equilibrium_selection
from nngames.evaluation.sequential import sequential_play
from nngames.evaluation.signals import interim_regret

if TYPE_CHECKING:
    from nngames.analyses.analysis import Options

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
    "monotonicity",
    "nash_play",
    "rational_play",
    "rival_rules",
    "sequential_play",
    "stag_hunt",
    "symmetry",
    "torus",
]


def __getattr__(name: str) -> type:
    """`Options` is public here, but belongs to `analyses`, which imports this package."""
    if name != "Options":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module("nngames.analyses.analysis").Options
