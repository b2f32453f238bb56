"""Finds a config, applies `--config.x=…` overrides, and names its run's folder."""

import contextlib
import hashlib
import inspect
import json
import re
from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import Any

from flax import traverse_util
from ml_collections import ConfigDict

from experiments.cli.command import parse_number, refuse_argument
from nngames.evaluation import entrants
from nngames.messages.errors import InputError, check_name
from nngames.plugins import user_code
from nngames.runs.configs import read_settings
from nngames.system.storage import local_path
from nngames.training.checks import check_settings
from nngames.training.own_parts import idle_extra
from nngames.training.settings import Settings

_SHIPPED = Path(__file__).parents[1]
_NAME_FILES = ("games", "against", "tree", "init")  # A run stores these in another form.


def shipped_names() -> list[str]:
    """Each file in `experiments` is a config, and each folder a command."""
    return sorted(file.stem for file in _SHIPPED.glob("[!_]*.py"))


def load(spec: str | None, arguments: Sequence[str] = (), workdir: str | None = None) -> Settings:
    """The checked settings of `FILE[:variant]`, or of a shipped config's name, with overrides.

    A tree whose file has gone is sought in the runs under `workdir`, or in the default folders.
    """
    if not spec:
        raise InputError(f"Give --config a file or one of: {', '.join(shipped_names())}.")
    path, variant = _find(spec)
    if (config := run_file(spec)) is None:
        raise InputError(f"{path} is no config. Define get_config() in it, which returns one.")
    homes = [local_path(workdir)] if workdir else Path("runs").glob(f"{_name(path, variant)}-*")
    runs = (run for home in homes for run in (home, *home.glob("seed_*"), *home.glob("*/seed_*")))
    settings = overridden(config, arguments, runs)
    if not settings.init:  # Its network is not known until the players are loaded.
        check_settings(settings)
    return settings


def run_file(spec: str) -> Any:
    """The config of `FILE[:variant]`, or `None` if the file only defines other things."""
    path, variant = _find(spec)
    try:
        names = entrants.import_file(path)
        if path.resolve().parent != _SHIPPED.resolve():
            user_code.make_default(path)
        if not callable(get_config := names.get("get_config")):
            return None
        if variant and not inspect.signature(get_config).parameters:
            raise InputError(f"{path.name} has no variants. Remove ':{variant}'.")
        return get_config(variant) if variant else get_config()
    except InputError:
        raise
    except (Exception, SystemExit) as error:  # A config is the user's own code.
        raise InputError(f"The config {path} failed: {type(error).__name__}: {error}") from None


def overrides_alone(arguments: Sequence[str]) -> dict[str, Any]:
    """A config of only the fields that are overridden."""
    return traverse_util.unflatten_dict(_overrides(Settings().fields(), list(arguments)), sep=".")


def default_folder(spec: str, settings: Settings) -> Path:
    """`runs/NAME`, with a digest of the settings unless they are a shipped config's own.

    Each seed gets a folder inside it.
    """
    path, variant = _find(spec)
    name = _name(path, variant)
    unseeded = settings.with_fields({"seed": 0})
    if path.resolve().parent != _SHIPPED.resolve() or unseeded.changes_from(load(spec)):
        # Only changes from the defaults count, so a field added later renames no folder.
        changes = json.dumps(unseeded.changes_from(Settings()), sort_keys=True)
        name += "-" + hashlib.sha256(changes.encode()).hexdigest()[:10]
    return Path("runs") / name


def grid_folder(spec: str, arguments: Sequence[str]) -> Path:
    """`runs/NAME_grid`, with a digest of the overrides if there are any."""
    digest = hashlib.sha256(ascii(list(arguments)).encode()).hexdigest()[:10]
    return Path("runs") / (f"{_name(*_find(spec))}_grid" + (f"-{digest}" if arguments else ""))


def _name(path: Path, variant: str) -> str:
    return re.sub(r"[^\w.-]", "_", f"{path.stem}_{variant}" if variant else path.stem)


def _find(spec: str) -> tuple[Path, str]:
    parts = re.fullmatch(r"(.{2,}):([^:/\\]*)", spec)  # A drive's colon comes after one letter.
    file, variant = parts.groups() if parts and not Path(spec).is_file() else (spec, "")
    path = local_path(file)
    if path.is_file():
        return path, variant
    if path.parent not in (Path(), Path("experiments")):
        raise InputError(f"There is no config file {file}. Check the path.")
    name = path.name.removesuffix(".py")
    check_name("config", name, shipped_names())
    return _SHIPPED / f"{name}.py", variant


def overridden(config: Any, arguments: Sequence[str], runs: Iterable[Path] = ()) -> Settings:
    """Overrides go into the config itself first, so that fields made by `get_ref` follow them."""
    settings = Settings.from_config(config)
    given = _given_fields(arguments, settings)
    if isinstance(config, ConfigDict):
        with config.ignore_type(), config.unlocked():
            for name, value in given.items():
                with contextlib.suppress(KeyError):  # A section that the config leaves out.
                    config.update_from_flattened_dict({name: value})
    result = read_settings(Settings.from_config(config).with_fields(given), runs=runs)
    if (new := given.keys() - settings.fields().keys()) and not result.init:
        check_settings(result)
        for name in new:
            if reason := _why_idle(name, result):
                raise InputError(reason)
    return result


def _given_fields(arguments: Sequence[str], settings: Settings) -> dict[str, Any]:
    """The values that some overrides give, by dotted name."""
    overrides = _overrides(settings.fields(), list(arguments))
    checked = settings.with_fields(overrides).fields()
    return {name: checked[name] for name in overrides}


def check_used(
    arguments: Sequence[str], runs: Sequence[Settings], varied: Container[str] = ()
) -> None:
    """Refuses an override that all the runs would ignore. Their settings are the final ones.

    A field that a sweep has `varied` may have a base value, which its own values replace.
    """
    for name, value in _given_fields(arguments, runs[0]).items():
        reasons = [_why_replaced(name, value, run) or _why_idle(name, run) for run in runs]
        if all(reasons) and name not in varied:
            raise InputError(f"{name}={value} would be ignored. {reasons[0]}")


def _why_replaced(name: str, value: Any, run: Settings) -> str:
    if name in _NAME_FILES or (actual := run.fields().get(name)) == value:
        return ""
    if run.init and name.startswith(("network.", "extra.", "population")):
        return (
            f"The networks come from init={run.init}, with {name}={actual}. Leave out either "
            f"{name} or init."
        )
    return f"This command sets {name} itself. Leave it out."


def _why_idle(name: str, run: Settings) -> str:
    if name.startswith("extra.") and name in (idle := idle_extra(run)):
        known = ", ".join(f for f in run.fields() if f.startswith("extra.") and f not in idle)
        return (
            f"No sampler, loss or network takes {name}, and no other part does. Add a keyword "
            f"argument of that name to yours{', or use one of ' + known if known else ''}."
        )
    if name == "n_actions" and run.shapes and run.form_cycle != ((run.n_actions,) * 2,):
        return f"shapes={run.shapes} takes its place. Set shapes instead."
    if name == "matching" and run.population == 1:
        return "It needs a population above 1. Set that too."
    if name == "loss.anchor_steps" and not run.loss.anchor:
        return "It needs a loss.anchor above 0. Set that too."
    return ""


def _overrides(fields: dict[str, Any], arguments: list[str]) -> dict[str, Any]:
    """absl's flag forms, typed by the field. Unlike `config_flags`, it takes 1e5 as an integer."""
    overrides: dict[str, Any] = {}
    while arguments:
        argument = arguments.pop(0)
        match = re.fullmatch(r"--?(no)?config\.([^=]*)(?:=(.*))?", argument, re.DOTALL)
        if match is None:
            if argument.lstrip("-").split("=")[0] in fields:
                raise InputError(f"Write {argument} as --config.{argument.lstrip('-')}.")
            refuse_argument(argument)
        negated, name, text = match.groups()
        if not name.startswith("extra."):  # A user's part may take one that the config lacks.
            check_name("config field", name, fields)
        old = fields.get(name, 0)
        if text is None and isinstance(old, bool):
            overrides[name] = not negated
        elif negated or (text is None and not arguments):
            raise InputError(f"Give {name} a value, as in --config.{name}={old}.")
        else:
            overrides[name] = _value(arguments.pop(0) if text is None else text, old)
    return overrides


def _value(text: str, old: Any) -> Any:
    """`text` as the type of `old`. What does not parse stays text, which `Settings` refuses."""
    if isinstance(old, str):
        return text
    if isinstance(old, bool):
        words = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}
        return words.get(text.lower(), text)
    return parse_number(text)
