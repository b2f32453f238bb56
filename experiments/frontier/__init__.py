"""The `frontier` command."""
