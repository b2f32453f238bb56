"""The `dynamic` command."""
