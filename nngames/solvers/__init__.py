"""Game theory as float64 batch kernels, and in exact fractions for a single game."""

from nngames.solvers.dominated import Dominance, PerAction, dominance, rationalizable
from nngames.solvers.enumeration import equilibria
from nngames.solvers.listing import Equilibria
from nngames.solvers.quantal import logit
from nngames.solvers.selection import Closest, closest, payoff_dominant, utilitarian
from nngames.solvers.solution import Equilibrium, Solution, solve
from nngames.solvers.tracing import trace, trace_random_priors

__all__ = [
    "Closest",
    "Dominance",
    "Equilibria",
    "Equilibrium",
    "PerAction",
    "Solution",
    "closest",
    "dominance",
    "equilibria",
    "logit",
    "payoff_dominant",
    "rationalizable",
    "solve",
    "trace",
    "trace_random_priors",
    "utilitarian",
]
