"""The flag with which a command learns of a user's own sampler, loss, network or analysis."""

from absl import flags

from experiments.cli import command


def config_flag() -> flags.FlagHolder:
    about = "A config file that enters parts of your own, which the players need."
    return flags.DEFINE_string("config", None, about, module_name=command.calling_module())


def enter(spec: str | None) -> None:
    """Runs the config's file, and its `get_config` if it has one."""
    if spec:
        from experiments.cli import configs  # `play` has no other need of training's libraries.

        configs.run_file(spec)
