"""The benchmark command and its parts."""
