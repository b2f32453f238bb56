"""The parts of `experiments.replicate`."""
