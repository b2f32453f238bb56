"""Dynamic games: trees with chance moves, information sets and perfect recall."""
