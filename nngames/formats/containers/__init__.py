"""Each container turns a file into grids of cell texts, and decides nothing about the game."""
