"""Reading and modelling choices, on data made here."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

from experiments.people import comparison
from experiments.people.comparison import compare
from experiments.people.page import people_page
from experiments.people.sample import Sample
from nngames import InputError
from nngames.formats.choices import Choices, read_choices
from nngames.games import swap_players, uniform_play
from nngames.games.transforms import normalise

PLAIN = """game,row,col,row_payoff,col_payoff,row_count,col_count
hunt,Stag,Stag,4,4.5,3,6
hunt,Stag,Hare,0,3,3,2
hunt,Hare,Stag,3,0,7,6
hunt,Hare,Hare,3,3,,
"""
AS_JSON = [
    {"A": [[4, 0], [3, 3]], "B": [[4.5, 3], [0, 3]], "row_counts": [3, 7], "col_counts": [6, 2]}
]
PUBLISHED = (
    "game_id,up_choice,row_form_matrix\n1,0.3,[4 0 3 3 4.5 3 0 3]\n1,.75,[4.5 0 3 3 4 3 0 3]"
)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "data").write_text(text)
        return read_choices(tmp_path / "data")

    return read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "My data\n" + PLAIN.replace(",", ";").replace(".", ",").upper(),
        json.dumps(AS_JSON),
        PUBLISHED,
    ],
)
def test_each_form_gives_both_roles(read, text):
    row, col = read(text)
    assert (
        row.game.tolist()
        == [[[4, 0], [3, 3]], [[4.5, 3], [0, 3]]]
        == swap_players(col.game).tolist()
    )
    assert [*row.shares, *col.shares] == pytest.approx(
        [0.3, 0.7, 0.75, 0.25]
    ) and row.name == col.name


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0,3,3,2", "0,3,4,2", "Line 3: row_count for 'Stag' differs"),
        ("4.5", "4,5", "Line 2: It has 8 cells"),
        ("4.5", "04-May", "Line 2, col_payoff: '04-May' is a date"),
        ("4.5", '"4,500"', "decimals or thousands"),
        ("Hare,Hare", "Hare,Hear", "lacks the cell"),
        ("0,7,6", "0,0.7,6", "not a share"),
        ("row_count", "n", "Found no line with the headings"),
    ],
)
def test_a_fault_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN.replace(old, new))


def test_rs_missing_counts_mean_that_nobody_played_the_role():
    (row,) = read_choices(Path(__file__).parents[2] / "data" / "choices_from_r.csv")
    assert row.game[0].tolist() == [[5, 0], [3, 2]] and (row.shares * 36).tolist() == [14, 22]


def level_one(precision):
    def play(games):
        return softmax(precision * games[:, 0].mean(2), -1), softmax(
            precision * games[:, 1].mean(1), -1
        )

    return play


@pytest.fixture(scope="module")
def people():
    """Forty choices in each role of 60 games, by level-1 players of precision 1.5."""
    random, cases = np.random.default_rng(0), []
    for name, game in enumerate(normalise(random.normal(size=(60, 2, 2, 2)))):
        for seen in (game, swap_players(game)):
            counts = random.multinomial(40, level_one(1.5)(seen[None])[0][0])
            cases.append(Choices(seen, counts / 40, 40, str(name)))
    return Sample(cases)


SNAPSHOTS = [{1: uniform_play, 10: level_one(1.5), 100: level_one(50)}]


@pytest.mark.slow
def test_the_true_model_is_found_and_reaches_the_noise_floor(people):
    numbers = compare(people, SNAPSHOTS)
    models, floor = numbers["models"], numbers["noise_floor"]["mse"]
    assert models["networks"]["fitted"]["step"] == 10
    for name in ("networks", "level_k"):
        assert models[name]["mse"] == pytest.approx(floor, rel=0.25)
    assert (
        models["uniform"]["loss"] == pytest.approx(np.log(2)) and models["nash"]["mse"] > 4 * floor
    )
    assert numbers["earnings"]["gain_against_people"]["mean"] > 0


def test_on_shuffled_choices_no_model_beats_the_mean(people):
    models = compare(people.shuffled(), SNAPSHOTS)["models"]
    best_constant = np.var([case.shares[0] for case in people.cases])
    assert min(model["mse"] for model in models.values()) > 0.99 * best_constant


def test_every_prediction_comes_from_a_fit_that_left_its_game_out():
    """Of two games, each is predicted by the other's shares, which are 0.6 away."""
    games = normalise(np.random.default_rng(0).normal(size=(2, 2, 2, 2)))
    shares = np.array([[0.8, 0.2], [0.2, 0.8]])
    sample = Sample([Choices(games[i], shares[i], 10_000, str(i)) for i in range(2)])
    assert compare(sample, SNAPSHOTS)["models"]["mean"]["mse"] == pytest.approx(0.36, abs=1e-3)


def test_the_spread_between_seeds_widens_the_interval_and_tempers_the_verdict(people):
    numbers = compare(people, [{1: level_one(1.5)}, {1: uniform_play}])
    low, high = numbers["models"]["networks"]["mse_by_seed"]
    student = 12.706 * (high - low) / 2  # Of two draws, with one degree of freedom.
    for own in (numbers["models"]["networks"], numbers["networks_less_level_k"]):
        assert own["mse_half_width"] == pytest.approx(student, rel=0.01)
    gain = numbers["earnings"]["gain_against_people"]
    assert gain["half_width"] > abs(gain["mean"]) > 0
    numbers["about"] |= {"data": "made up", "players": [], "shuffled": False, "left_out": []}
    assert "about as well as quantal level-k" in people_page(numbers).answers[0]


def test_roles_and_repeats_share_a_fold(people):
    first = people.cases[0]
    repeat = first._replace(game=3 * first.game[:, ::-1] + 1, name="again")
    sample = Sample([*people.cases, repeat])
    folds = sample.folds(10)
    assert (folds[:-1:2] == folds[1::2]).all() and sample.groups[-1] == sample.groups[0]
    assert len(set(sample.groups)) == 60


def coin_flips(games, choices, seed=0):
    random = np.random.default_rng(seed)
    payoffs, counts = random.normal(size=(games, 2, 2, 2)), np.broadcast_to(choices, games)
    shares = [random.multinomial(count, [0.5, 0.5]) / count for count in counts]
    return Sample([Choices(payoffs[i], shares[i], counts[i], str(i)) for i in range(games)])


@pytest.mark.parametrize("choices", [[2], [5], [1, 2, 2]])
def test_the_noise_floor_of_coin_flips_is_the_error_of_a_fair_coin(choices):
    floor = comparison._noise_floor(coin_flips(3000, np.resize(choices, 3000)))
    assert floor["mse"] == pytest.approx(np.mean(0.25 / np.array(choices)), rel=0.05)
    assert floor["loss"] == pytest.approx(np.log(2), rel=0.05)


def test_single_choices_tell_no_noise_floor():
    numbers = compare(coin_flips(2, 1), SNAPSHOTS)
    assert numbers["noise_floor"] == {"mse": None, "loss": None}
    numbers["about"] |= {"data": "made up", "players": [], "shuffled": False, "left_out": []}
    assert "floor is unknown" in people_page(numbers).blocks[1].caption


def test_an_interval_over_four_games_is_students():
    values = np.array([[0.1, 0.4, 0.2, 0.7]])
    low, high = stats.t.interval(0.95, 3, values.mean(), stats.sem(values[0]))
    found = comparison._mean(values, np.ones(4), np.arange(4))
    assert found == pytest.approx((0.35, (high - low) / 2))
