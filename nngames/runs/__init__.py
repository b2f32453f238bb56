"""All that touches a run's folder: the loop, checkpoints, locks, signals and reports on it."""
