"""One game as a person or another program writes it, in and out."""
