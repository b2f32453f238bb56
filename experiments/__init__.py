"""Commands and configs. Run a command as `nngames train --help`."""
