"""Gambit's .nfg and .efg formats."""
