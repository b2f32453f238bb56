"""Game theory as float64 batch kernels, and in exact fractions for a single game."""

from nngames.solvers.correlation import correlated
from nngames.solvers.enumeration import equilibria
from nngames.solvers.estimation import LogitFit, fit_logit
from nngames.solvers.listing import Equilibria
from nngames.solvers.no_regret import regret_matching
from nngames.solvers.paths.logit import logit, logit_assessment
from nngames.solvers.paths.tracing import trace, trace_random_priors
from nngames.solvers.potential import has_potential, potential_maximum
from nngames.solvers.ranking import NashAverages, nash_averaging
from nngames.solvers.rules import level_k, replicator
from nngames.solvers.security import maxmin
from nngames.solvers.selection import Closest, closest, payoff_dominant, utilitarian
from nngames.solvers.single.correlation import CorrelatedEquilibrium
from nngames.solvers.single.equilibrium import Equilibrium, TreeEquilibrium
from nngames.solvers.single.solution import Solution, TreeSolution
from nngames.solvers.single.solve import solve
from nngames.solvers.strict_dominance import Dominance, PerAction, dominance, rationalizable
from nngames.solvers.trees.assessment import Assessment
from nngames.solvers.trees.induction import backward_induction

__all__ = [
    "Assessment",
    "Closest",
    "CorrelatedEquilibrium",
    "Dominance",
    "Equilibria",
    "Equilibrium",
    "LogitFit",
    "NashAverages",
    "PerAction",
    "Solution",
    "TreeEquilibrium",
    "TreeSolution",
    "backward_induction",
    "closest",
    "correlated",
    "dominance",
    "equilibria",
    "fit_logit",
    "has_potential",
    "level_k",
    "logit",
    "logit_assessment",
    "maxmin",
    "nash_averaging",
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
