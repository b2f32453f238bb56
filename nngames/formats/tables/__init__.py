"""From a grid of cell texts to a game."""
