"""Where tracing and the logit equilibria lead in one game, as far as floating point can tell.

Exact payoffs can differ by less than floats can tell. A kernel may then end at no equilibrium, or
at the wrong one. So an end counts only if the exact payoffs confirm it, and is otherwise `None`.
"""

import functools
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, uniform_play
from nngames.games.forbidden import permitted_actions
from nngames.games.single.game import Game
from nngames.games.stakes import half_losses
from nngames.messages.progress import Heartbeat
from nngames.solvers.paths.attempts import solve_paths
from nngames.solvers.paths.homotopy import logit_kernel, tracing_kernel
from nngames.solvers.paths.tie_breaking import both_ways, has_forked
from nngames.solvers.paths.tracing import trace
from nngames.solvers.single.exact import profiles
from nngames.solvers.single.exact.indifference import Indifference
from nngames.solvers.single.exact.verification import FARTHEST, Verified, gap, verify

MOST_PATH_ACTIONS = 80  # Of all players together, for exact tracing and for a curved path.
# The least differences between payoffs, as shares of their range, that the kernels respect:
_ABOVE_TIE_BREAKS = 1e-4  # Larger than the costs that break ties in tracing.
_ABOVE_THE_LIMIT = 1e-8  # Settled by the point at which a curved path stops.
_ABOVE_ROUNDING = 1e-10  # No tie to pivoting in floats.
_SAME = 1e-5


def compile_logit(game: Game) -> None:
    """Compiles the logit path for games of this one's shape, which takes seconds."""
    _follow_logit(profiles.shifted_floats(game), compiled=True)


class PathEnds:
    """The ends of both paths in one game.

    `known` are equilibria found in other ways, and with `are_all` there is no other. With
    `compiled`, the logit path runs in XLA and not in NumPy. That gives the same end, and pays only
    in a process that solves many games one by one.
    """

    def __init__(
        self,
        game: Game,
        known: Iterable[Verified],
        are_all: bool,
        beat: Heartbeat,
        compiled: bool = False,
    ) -> None:
        self._game, self._known, self._are_all, self._beat = game, list(known), are_all, beat
        self._compiled = compiled

    @functools.cached_property
    def traced(self) -> Verified | None:
        """The end of tracing from the uniform prior."""
        if certain := self._only_one() or self._first_replies():
            return certain
        two = len(self._game.shape) == 2
        if not two and sum(self._game.shape) > MOST_PATH_ACTIONS:
            return None
        games, finest = self._floats
        with self._beat.during("Tracing from the uniform prior"):
            if two:
                return self._confirmed(trace(games), _ABOVE_ROUNDING)
            if finest >= _ABOVE_TIE_BREAKS:
                return self._confirmed(_trace_curved(games), _ABOVE_THE_LIMIT)
            # The costs that break ties may outweigh real differences, so reverse them too.
            both = np.stack([games.payoffs, np.flip(games.payoffs, games.cell_axes)])
            ends = _trace_curved(games.with_payoffs(both))
            first = self._confirmed(tuple(s[0] for s in ends), _ABOVE_THE_LIMIT)
            second = self._confirmed(tuple(s[1, ::-1] for s in ends), _ABOVE_THE_LIMIT)
        return first if first == second else None

    @functools.cached_property
    def logit(self) -> Verified | None:
        """The limit of the principal branch of logit equilibria."""
        if (certain := self._only_one()) or sum(self._game.shape) > MOST_PATH_ACTIONS:
            return certain
        return self._confirmed(tuple(s[0] for s in self._logit_ends), _ABOVE_THE_LIMIT, True)

    @property
    def logit_forked(self) -> bool:
        """Whether that branch forks, so that another way of breaking ties leads elsewhere."""
        return self.logit is not None and not self._only_one() and has_forked(self._logit_ends)

    @functools.cached_property
    def _logit_ends(self) -> Strategies:
        games, finest = self._floats
        with self._beat.during("Following the logit equilibria"):
            if self._compiled:
                ends = _follow_logit(games, compiled=True)
                # Any other end shows its rounding, which must not depend on what was compiled.
                if self._are_all or all(_is_simple(s[0], finest) for s in ends):
                    return ends
            return _follow_logit(games, compiled=False)

    @property
    def equilibria(self) -> list[Verified]:
        """The known ones, and any that a path has passed the exact check with, settled or not."""
        return self._known

    def _only_one(self) -> Verified | None:
        return self._known[0] if self._are_all and len(self._known) == 1 else None

    def _first_replies(self) -> Verified | None:
        """If the only best replies to the prior form an equilibrium, tracing never leaves it."""
        game = self._game
        matrices = (profiles.own_first(game, i).reshape(n, -1) for i, n in enumerate(game.shape))
        best = [
            np.flatnonzero(sums == sums.max()) for sums in (matrix.sum(1) for matrix in matrices)
        ]
        profile = profiles.pure_profile(game, (actions[0] for actions in best))
        stays = all(len(actions) == 1 for actions in best) and profiles.is_equilibrium(
            game, profile
        )
        return Verified(profile, True) if stays else None

    @functools.cached_property
    def _floats(self) -> tuple[GameBatch, float]:
        """The game for the kernels, and its least difference between payoffs that a player picks.

        Where it helps, payoffs that a player's own action cannot change are taken out first, and
        forbidden actions do not count, since the kernels look past them.
        """
        game = self._game
        if (finest := _finest_difference(game.payoffs)) >= _ABOVE_TIE_BREAKS:
            return profiles.shifted_floats(game), finest
        gains = np.stack(
            [table - table.max(i, keepdims=True) for i, table in enumerate(game.payoffs)]
        )
        floats = GameBatch(gains.astype(np.float64), len(game.shape))
        permitted = permitted_actions(half_losses(floats))
        return floats, _finest_difference(gains[np.ix_(np.arange(len(gains)), *permitted)])

    def _confirmed(
        self, end: Strategies, resolution: float, is_logit: bool = False
    ) -> Verified | None:
        """A path stays at a pure equilibrium, but may leave a mixed one for a gain it missed."""
        found = self._equilibrium_at(end) if np.isfinite(end[0]).all() else None
        if found and found not in self._known:
            found = self._in_a_continuum(found, end) if is_logit else found
        if found and found not in self._known:
            self._known.append(found)
        return found if found and (found.is_pure or self._floats[1] >= resolution) else None

    def _in_a_continuum(self, found: Verified, end: Strategies) -> Verified:
        """There, being an equilibrium pins down no point. Only simple fractions count as exact."""
        supports = [np.flatnonzero(np.array(strategy)) for strategy in found.profile]
        root = np.array([float(p) for strategy in found.profile for p in strategy if p])
        if found.is_pure or Indifference(self._game, supports, False).is_isolated(root):
            return found
        near = [profiles.simple_fractions(strategy, self._floats[1]) for strategy in end]
        simple = tuple(tuple(strategy or ()) for strategy in near)
        if all(simple) and profiles.is_equilibrium(self._game, simple):
            return Verified(simple, True)
        return Verified(tuple(map(profiles.rounded, found.profile)), False)

    def _equilibrium_at(self, end: Strategies) -> Verified | None:
        if self._are_all:
            gaps = [*(gap(known.profile, end) for known in self._known), 1.0]
            nearest, second = sorted(gaps)[:2]
            clear = nearest < FARTHEST and second > 10 * max(nearest, 1e-9)
            return self._known[gaps.index(nearest)] if clear else None
        coarse = self._floats[1] >= _ABOVE_TIE_BREAKS
        for known in self._known:
            if coarse and not known.is_pure and gap(known.profile, end) < _SAME:
                return known
        found = verify(self._game, end, 1e-6 if coarse else 1e-10, symmetric=False)
        return next((k for k in self._known if found and k.profile == found.profile), found)


def _follow_logit(games: GameBatch, compiled: bool) -> Strategies:
    """The ends `[2, actions]` under both ways of breaking ties."""
    twice, costs = games.with_payoffs(np.stack([games.payoffs] * 2)), both_ways(sum(games.actions))
    return solve_paths(logit_kernel, twice, np.full(2, np.inf), costs, compiled=compiled)


def _is_simple(strategy: Array, finest: float) -> bool:
    return bool(np.isfinite(strategy).all() and profiles.simple_fractions(strategy, finest))


def _trace_curved(games: GameBatch) -> Strategies:
    return solve_paths(tracing_kernel, games, *uniform_play(games), compiled=False)


def _finest_difference(game: np.ndarray) -> float:
    shares = [Fraction(1)]
    for player, payoffs in enumerate(game):
        steps = np.diff(np.sort(payoffs, player), axis=player)
        if steps.any():
            shares.append(steps[steps > 0].min() / np.ptp(payoffs))
    return float(min(shares))
