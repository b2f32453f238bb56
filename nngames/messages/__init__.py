"""What a user reads: errors, progress, and text in a terminal, HTML or LaTeX."""
