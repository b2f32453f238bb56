"""The replicate command and its parts."""
