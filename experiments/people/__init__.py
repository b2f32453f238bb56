"""The `people` command."""
