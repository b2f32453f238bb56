"""One game as a person writes it, with exact payoffs and labels."""
