"""Balduzzi et al.'s (2018) Nash averaging: a ranking that copies of an entrant cannot change."""

import numpy as np

_ROUNDING = 1e-9


def nash_weights(advantages: np.ndarray) -> np.ndarray:
    """The most even mixture of entrants that no entrant beats, for antisymmetric `advantages`.

    An entrant's Nash average is its advantage over this mixture. Copies count as one entrant, and
    share its weight.
    """
    alike = abs(advantages[:, None] - advantages).max(-1) < _ROUNDING
    originals, kinds, copies = np.unique(alike.argmax(1), return_inverse=True, return_counts=True)
    return (_most_even(advantages[np.ix_(originals, originals)]) / copies)[kinds]


def _most_even(advantages: np.ndarray) -> np.ndarray:
    """Linear programs find who can have weight at all, and then entropy is maximised among them."""
    from scipy import linalg, optimize, special  # Slow to import.

    n, game = len(advantages), advantages / (abs(advantages).max() or 1)
    extremes = np.array(
        [optimize.linprog(-own, game, np.zeros(n), np.ones((1, n)), [1]).x for own in np.eye(n)]
    )
    weights = np.where(extremes.diagonal() > _ROUNDING, extremes.mean(0).clip(0), 0)
    used = weights > 0
    # Every entrant with weight ties with the mixture. What freedom that leaves is searched.
    ties = np.vstack([game[used], np.eye(n)[~used], np.ones(n)])
    if not (free := linalg.null_space(ties, rcond=_ROUNDING)).size:
        return weights / weights.sum()
    limits = np.vstack([-game[~used], np.eye(n)[used]])
    best = optimize.minimize(
        lambda step: -special.entr((weights + free @ step).clip(0)).sum(),
        np.zeros(free.shape[1]),
        method="SLSQP",
        constraints=optimize.LinearConstraint(limits @ free, -limits @ weights),
        tol=1e-14,
    )
    weights = (weights + free @ best.x).clip(0)
    return weights / weights.sum()
