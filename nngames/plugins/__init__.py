"""Code that a user wrote: loading its files, and passing settings to its functions."""
