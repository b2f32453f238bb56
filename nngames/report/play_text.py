"""What `play` prints: one game, its solution, and how trained players play it."""

from nngames.evaluation.statistics import Numbers
from nngames.games.single.game import Game
from nngames.markup import aligned, printable
from nngames.solvers.single.equilibrium import mixture
from nngames.solvers.single.solution import Solution, solution_text


def to_text(game: Game, solution: Solution, answer: Numbers | None) -> str:
    networks = [_networks(game, answer)] if answer else []
    return "\n\n".join([str(game), solution_text(game, solution), *networks])


def _networks(game: Game, answer: Numbers) -> str:
    kind = "a jointly trained solver, not independent learners; " if answer["joint"] else ""
    by_player = zip(
        game.players, game.actions, answer["strategies"], answer["regrets"], strict=True
    )
    lines = [
        [printable(name), mixture(labels, _rounded(strategy)), f"regret {regret:.3g}"]
        for name, labels, strategy, regret in by_player
    ]
    return (
        f"The players {answer['source']} ({kind}they see the payoffs normalised)\n"
        f"{aligned(lines, numeric=False)}\n"
        f"MaxReg {answer['max_regret']:.4f}. The closest equilibrium is #{answer['closest'] + 1}, "
        f"at total variation {answer['distance']:.3f}."
    )


def _rounded(strategy: list[float]) -> list[str]:
    """Of many actions, those that round to nothing are left out."""
    return ["0" if len(strategy) > 5 and p < 5e-4 else f"{p:.3f}" for p in strategy]
