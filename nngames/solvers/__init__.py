"""Game theory as float64 batch kernels, and in exact fractions for a single game."""

from nngames.solvers.enumeration import equilibria
from nngames.solvers.listing import Equilibria
from nngames.solvers.no_regret import regret_matching
from nngames.solvers.paths.logit import logit, logit_assessment
from nngames.solvers.paths.tracing import trace, trace_random_priors
from nngames.solvers.rules import has_potential, level_k, potential_maximum, replicator
from nngames.solvers.security import maxmin
from nngames.solvers.selection import Closest, closest, payoff_dominant, utilitarian
from nngames.solvers.single.equilibrium import Equilibrium, TreeEquilibrium
from nngames.solvers.single.solution import Solution, TreeSolution
from nngames.solvers.single.solve import solve
from nngames.solvers.strict_dominance import Dominance, PerAction, dominance, rationalizable
from nngames.solvers.trees.assessment import Assessment
from nngames.solvers.trees.induction import backward_induction

__all__ = [
    "Assessment",
    "Closest",
    "Dominance",
    "Equilibria",
    "Equilibrium",
    "PerAction",
    "Solution",
    "TreeEquilibrium",
    "TreeSolution",
    "backward_induction",
    "closest",
    "dominance",
    "equilibria",
    "has_potential",
    "level_k",
    "logit",
    "logit_assessment",
    "maxmin",
    "payoff_dominant",
    "potential_maximum",
    "rationalizable",
    "regret_matching",
    "replicator",
    "solve",
    "trace",
    "trace_random_priors",
    "utilitarian",
]
