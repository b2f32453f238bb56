"""Transformations of payoffs. Each acts on the last two axes, so on each player's matrix alone."""

from nngames.games.arrays import Array

_MATRIX = (-2, -1)


def shrink_huge(matrices: Array) -> Array:
    """Scales down, exactly, each matrix whose range or its reciprocal might not be a float."""
    xp = matrices.__array_namespace__()
    huge = abs(matrices).max(_MATRIX, keepdims=True) > 2.0**100
    return xp.where(huge, matrices / 2.0**64, matrices)


def to_unit_range(matrices: Array) -> Array:
    """Maps each matrix affinely onto [0, 1], and a constant one to zero. It never overflows."""
    xp = matrices.__array_namespace__()
    matrices = shrink_huge(matrices)
    shifted = matrices - matrices.min(_MATRIX, keepdims=True)
    span = shifted.max(_MATRIX, keepdims=True)
    return shifted / xp.where(span > 0, span, 1)


def to_sphere(matrices: Array, axis: int | tuple[int, ...] = _MATRIX) -> Array:
    """Centres each matrix along `axis` and scales it to unit variance; zero stays zero."""
    xp = matrices.__array_namespace__()
    centred = matrices - matrices.mean(axis, keepdims=True)
    variance = (centred**2).mean(_MATRIX, keepdims=True)
    return centred / xp.sqrt(xp.where(variance > 0, variance, 1))


def normalise(games: Array) -> Array:
    """The equivalent games in the paper's space: each matrix has mean 0 and variance 1."""
    return to_sphere(to_unit_range(games))


def strategic_part(matrices: Array) -> Array:
    """The representative of each best-reply class, for matrices indexed own action first."""
    # Subtracting a row first makes the payoffs of an indifferent player exactly zero.
    return to_sphere(matrices - matrices[..., :1, :], axis=-2)
