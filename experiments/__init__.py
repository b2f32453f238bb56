"""Commands and configs. Run a command as `python -m experiments.train --help`."""
