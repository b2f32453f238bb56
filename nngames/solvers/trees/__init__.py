"""Solvers for dynamic games: batch kernels, and exact answers for one tree."""
