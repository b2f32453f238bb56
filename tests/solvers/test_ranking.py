import numpy as np
import pytest

from nngames import InputError
from nngames.solvers import nash_averaging

CYCLE = np.array([[0.0, 1, -1], [-1, 0, 1], [1, -1, 0]])


def nash_weights(advantages):
    return nash_averaging(advantages).weights


def test_a_copy_shares_its_originals_weight():
    """Balduzzi et al.'s first example."""
    copied = CYCLE[np.ix_([0, 1, 2, 2], [0, 1, 2, 2])]
    np.testing.assert_allclose(nash_weights(copied), [1 / 3, 1 / 3, 1 / 6, 1 / 6])


def test_of_several_equilibria_the_most_even_is_taken():
    """The third entrant beats the first, so any mixture with at most a third of that one holds."""
    advantages = np.array([[0.0, 0, -2], [0, 0, 1], [2, -1, 0]])
    np.testing.assert_allclose(nash_weights(advantages), [1 / 3, 2 / 3, 0], atol=1e-6)
    mild = np.array([[0.0, 0, 2], [0, 0, 1], [-2, -1, 0]])
    np.testing.assert_allclose(nash_weights(mild), [0.5, 0.5, 0], atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_nobody_beats_the_mixture_and_copies_change_no_average(seed):
    random = np.random.default_rng(seed)
    wins = random.integers(0, 2, (6, 6)) if seed % 2 else random.normal(size=(6, 6))
    advantages, again = 1.0 * (wins - wins.T), [*range(6), *random.integers(0, 6, 4)]
    averages, copied = advantages @ nash_weights(advantages), advantages[np.ix_(again, again)]
    assert averages.max() < 1e-7
    np.testing.assert_allclose(copied @ nash_weights(copied), averages[again], atol=1e-7)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_the_averages_are_in_the_tables_units(unit):
    wins = np.array([[0, 2, 0, 3], [0, 0, 2, 3], [2, 0, 0, 6], [0, 0, 0, 0]])
    found = nash_averaging((wins - wins.T) * unit)
    np.testing.assert_allclose(found.averages / unit, [0, 0, 0, -4])


@pytest.mark.parametrize(
    ("table", "cause"),
    [([[0.5, 0.7], [0.3, 0.5]], "p - p.T"), ([[0, 1]], "square"), ([[np.nan]], "finite")],
)
def test_another_table_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        nash_averaging(table)


@pytest.mark.parametrize("digits", [3, 6, 9])
@pytest.mark.parametrize("seed", range(5, 15))
def test_nobody_beats_the_mixture_in_a_rounded_table_of_low_rank(seed, digits):
    skills = np.random.default_rng(seed).normal(size=(10, 2)) + np.array([0.3, 0])
    table = (np.outer(*skills.T) - np.outer(*skills.T).T).round(digits)
    assert (table @ nash_weights(table)).max() < 1e-8


@pytest.mark.parametrize("huge", [1e9, 1e12])
@pytest.mark.parametrize("seed", range(10))
def test_nobody_beats_the_mixture_beside_a_huge_entry(seed, huge):
    wins = np.random.default_rng(seed).normal(size=(6, 6))
    wins[0, 1] = huge
    found = nash_averaging(wins - wins.T)
    np.testing.assert_allclose(found.averages, (wins - wins.T) @ found.weights, atol=1e-8)
    assert found.averages.max() == 0


def test_a_cycle_with_a_huge_entry_by_hand():
    """In a cycle of three, each weight is in proportion to the margin between the other two."""
    table = CYCLE * [[0, 1e9, 1], [1e9, 0, 1], [1, 1, 0]]
    np.testing.assert_allclose(nash_weights(table) * (1e9 + 2), [1, 1, 1e9], rtol=1e-6)


def test_a_mixture_that_is_beaten_is_never_returned(monkeypatch):
    monkeypatch.setattr("nngames.solvers.ranking._most_even", lambda game: np.eye(3)[0])
    with pytest.raises(InputError, match="cannot settle"):
        nash_averaging(CYCLE)
