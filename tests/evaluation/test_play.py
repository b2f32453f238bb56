"""Nash play, rationality and selection, on players whose answer is known."""

import numpy as np
import pytest

import nngames
from nngames import Profile, solvers
from nngames.evaluation import equilibrium_selection, fresh_games, nash_play, rational_play
from nngames.games import uniform_play


@pytest.mark.parametrize("n", [2, 3])
def test_the_tracing_solver_is_perfect(games, n):
    nash = nash_play(nngames.trace, games[n])
    assert nash["all"]["p99"] < 1e-12
    assert rational_play(nngames.trace, games[n])["not_rationalizable"]["mean"] == 0
    selection = equilibrium_selection(nngames.trace, games[n])
    assert selection["risk_dominant"] == selection["utilitarian"]["agree"]["both"] == 1
    assert selection["payoff_dominant"]["differ"]["risk_only"] == 1
    if n == 2:
        assert (nash["exact_pure"], nash["realised_equilibrium"], selection["mixed"]) == (1, 1, 0)


def test_uniform_play_gives_the_papers_benchmark():
    nash = nash_play(uniform_play, fresh_games(2**16, 2))
    for group, benchmark in {"all": 0.259, "no_pure": 0.154, "one_pure": 0.295}.items():
        assert (
            nash[group]["mean"] == nash[group]["benchmark"] == pytest.approx(benchmark, abs=0.003)
        )
    assert (nash["exact_pure"], nash["realised_equilibrium"]) == (0, 0.25)
    quantiles = dict(zip(nash["quantiles"]["levels"], nash["quantiles"]["all"], strict=True))
    assert quantiles[0.95] == pytest.approx(nash["all"]["p95"])


def test_rationality_by_hand():
    # Row's second action is dominated by 0.05. Without it, column's first is dominated.
    game = np.array([[[[1, 1], [0.95, 0]], [[0, 1], [1, 0]]]])
    numbers = rational_play(
        lambda g: Profile(*np.tile([[[0.9, 0.1]], [[0.3, 0.7]]], (len(g), 1))), game
    )
    assert (numbers["dominated"]["count"], numbers["dominated"]["mean"]) == (1, pytest.approx(0.1))
    assert numbers["clearly_dominated"]["mean"] is None
    assert numbers["not_rationalizable_solvable"]["mean"] == pytest.approx(0.2)


def picking(slots):
    def concept(games):
        found = nngames.equilibria(games)
        at = np.arange(len(games)), slots(games, found)
        return Profile(found.row[at], found.col[at])

    return concept


def test_a_utilitarian_player_is_risk_dominant_only_where_the_criteria_agree(games):
    concept = picking(lambda g, found: solvers.utilitarian(g, found).argmax(-1))
    numbers = equilibrium_selection(concept, games[3])
    table = numbers["utilitarian"]
    assert table["all"]["other"] == table["differ"]["other_only"] == 1
    assert numbers["risk_dominant"] == pytest.approx(table["agree"]["count"] / numbers["count"])
    assert numbers["payoff_dominant"]["all"]["other"] == 1


def test_a_player_of_the_mixed_equilibrium(games):
    numbers = equilibrium_selection(picking(lambda _, f: f.valid.sum(-1) - 1), games[2], priors=9)
    assert (numbers["mixed"], numbers["risk_dominant"]) == (1, 0)


def test_mixing_is_split_by_the_number_of_pure_equilibria(games):
    fewest_actions = picking(lambda g, _: np.zeros(len(g), int))
    mixing = equilibrium_selection(fewest_actions, games[3])["mixing"]
    assert mixing["no_pure"]["closest"] == mixing["no_pure"]["risk_dominant"] == 1
    assert mixing["some_pure"]["closest"] == 0 < mixing["some_pure"]["risk_dominant"] < 0.5
    assert mixing["several_pure"]["frequency"] == pytest.approx(0.205 / 0.291, abs=0.07)


@pytest.mark.parametrize("value", [np.nan, 1.0])
def test_a_concept_that_gives_no_strategy_is_refused(games, value):
    with pytest.raises(nngames.InputError, match="summing to 1"):
        nash_play(lambda g: np.full((2, len(g), 2), value), games[2])
