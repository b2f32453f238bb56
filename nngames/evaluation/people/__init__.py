"""Models of one-shot play against human choices, by cross-validation."""
