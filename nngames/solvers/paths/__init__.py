"""The path follower, with logit equilibria, tracing and their derivatives."""
