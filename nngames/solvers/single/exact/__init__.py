"""Solvers for one game, in exact fractions."""
