"""From a user's config to settings that depend on no file which may change."""

import dataclasses
import os

from nngames.evaluation import entrants
from nngames.games import datasets
from nngames.games.forms import form_name
from nngames.games.trees.builder import is_form_text, parse_form
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.networks import find_network
from nngames.players.players import Players
from nngames.plugins.extra import as_extra
from nngames.system import digests
from nngames.system.storage import local_path
from nngames.training.settings import Settings


def with_form(settings: Settings) -> Settings:
    """Replaces the name or the file of a tree by the text of its form."""
    if not (tree := settings.tree):
        return settings
    if is_form_text(tree):
        return dataclasses.replace(settings, tree=str(parse_form(tree)))
    from nngames.formats.reading import read_game  # No other run needs the readers.

    if not isinstance(game := read_game(tree), GameTree):
        raise InputError(f"tree must be a dynamic game, unlike {tree}. For its shape, set shapes.")
    return dataclasses.replace(settings, tree=str(game.form))


def with_file_digests(settings: Settings) -> Settings:
    """Adds a digest of its content to the name of the file of games, and of each opponent's."""
    if not all(settings.opponents):
        raise InputError(f"against={settings.against} has an empty name. Remove the extra comma.")
    if (games := settings.games) and not digests.has_digest(games):
        datasets.open_games(local_path(games), settings.form_cycle[0])  # Before all of it is read.
        games = digests.with_digest(games, local_path(games))
    against = digests.join_list(map(_opponent_with_digest, settings.opponents))
    return dataclasses.replace(settings, games=games, against=against)


def _opponent_with_digest(name: str) -> str:
    is_file = entrants.names_weights(name) and local_path(name).exists()
    return digests.with_digest(name, file) if is_file and (file := weights.locate(name)) else name


def seeds_of_sweep(source: str) -> list[int]:
    """The seeds in a sweep's folder. Any other source of players has none."""
    if ((folder := local_path(source)) / weights.FILE_NAME).exists():
        return []
    names = (run.name.removeprefix("seed_") for run in folder.glob("seed_*"))
    return sorted(map(int, filter(str.isdecimal, names)))


def predecessor(source: str, seed: int) -> str:
    """The players that a seed starts from: the same seed of a sweep, or else `source` itself."""
    if not (seeds := seeds_of_sweep(source)):
        return source
    if seed not in seeds:
        raise InputError(
            f"Seed {seed} has no predecessor in the sweep {source}, whose seeds are "
            f"{', '.join(map(str, seeds))}. Use one of those, or train that seed there first."
        )
    return os.path.join(source, f"seed_{seed}")


def load_init(settings: Settings) -> tuple[Settings, Players]:
    """The players that `init` names for this seed, and the settings with their networks."""
    players = weights.load(predecessor(settings.init, settings.seed))
    if settings.population not in (1, players.population):
        raise InputError(
            f"init={settings.init} has a population of {players.population}, and not "
            f"{settings.population}. Copies of one member would stay alike for ever. Leave "
            "population out, or start from a population of that size."
        )
    for form in settings.game_forms:
        if not players.fits(form):
            theirs, ours = form_name(players.forms[0]), form_name(form)
            raise InputError(
                f"init={settings.init} plays {theirs} games, and this run's are "
                f"{'trees of another form' if theirs == ours else ours}. Give the run the same "
                "n_actions, shapes or tree, or start from other players."
            )
    return with_networks_of(settings, players), players


def with_networks_of(settings: Settings, source: Settings | Players) -> Settings:
    """The settings with the network and the population of `source`.

    They keep their own noise and arithmetic, which belong to training. Only a joint solver keeps
    the network's search.
    """
    own, network = settings.network, source.network
    extra = as_extra(dict(settings.extra) | getattr(find_network(network), "keywords", {}))
    search = network.search_rounds if settings.loss.joint else 0
    network = dataclasses.replace(network, noise=own.noise, dtype=own.dtype, search_rounds=search)
    return dataclasses.replace(settings, network=network, extra=extra, population=source.population)
