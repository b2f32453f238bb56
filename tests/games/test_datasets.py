import io

import numpy as np
import pytest
from scipy import stats

from nngames import GameBatch, InputError
from nngames.games.datasets import are_new, read_games

GAMES = np.random.default_rng(0).integers(0, 100, (200, 2, 2, 3))


def saved(array, save=np.save):
    save(file := io.BytesIO(), array)
    return file.getvalue()


def read(folder, content, form=(2, 3), **options):
    (folder / "games.npy").write_bytes(content if isinstance(content, bytes) else saved(content))
    return read_games(folder / "games.npy", form, **options)


def test_payoffs_are_normalised_and_a_tenth_is_held_out(tmp_path):
    payoffs, is_held_out, was_rescaled = read(tmp_path, GAMES)
    centred = GAMES - GAMES.mean((2, 3), keepdims=True)
    np.testing.assert_allclose(payoffs, centred / GAMES.std((2, 3), keepdims=True), atol=1e-6)
    assert is_held_out.sum() == 20 and was_rescaled and not read(tmp_path, payoffs).was_rescaled


def test_the_split_is_that_of_the_stored_runs(tmp_path):
    def splitmix(x):
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    def of_game(game):
        bits = np.float64(game).ravel().view(np.uint64).tolist()
        return sum(splitmix((b + k * 0x9E3779B97F4A7C15) % 2**64) for k, b in enumerate(bits, 1))

    lowest = sorted(range(200), key=lambda i: of_game(GAMES[i]) % 2**64)[:20]
    assert np.flatnonzero(read(tmp_path, GAMES, split=1).is_held_out).tolist() == sorted(lowest)

    rounded = np.rint(512 * stats.zscore(GAMES, axis=(2, 3))) + 0.0
    lowest = sorted(range(200), key=lambda i: of_game(rounded[i]) % 2**64)[:20]
    assert np.flatnonzero(read(tmp_path, GAMES).is_held_out).tolist() == sorted(lowest)


def test_no_change_of_units_puts_a_game_on_both_sides(tmp_path):
    dollars = np.float32(GAMES / 100)
    units = np.concatenate([GAMES, GAMES / 100, dollars, GAMES * [[[3]], [[0.1]]] + 10**6])
    sides = read(tmp_path, units).is_held_out.reshape(4, -1)
    assert (sides == sides[0]).all() and sides[0].sum() == 20


def test_a_game_is_new_unless_training_had_it_in_some_units(tmp_path):
    dataset = read(tmp_path, GAMES)
    in_dollars, others = np.float32(GAMES / 100 + 7), GAMES + np.eye(2, 3)
    np.testing.assert_array_equal(are_new(GameBatch(in_dollars, 2), [dataset]), dataset.is_held_out)
    assert are_new(GameBatch(others, 2), [dataset]).all()


def test_no_order_and_no_repeat_puts_a_game_on_both_sides(tmp_path):
    places = np.random.default_rng(1).permutation(np.r_[:200, :200, :50])
    shuffled, plain = read(tmp_path, GAMES[places]), read(tmp_path, GAMES)
    np.testing.assert_array_equal(shuffled.is_held_out, plain.is_held_out[places])


@pytest.mark.parametrize("kind", ["u1", ">i4", "f2", ">f8", np.longdouble])
def test_any_real_type_and_order_gives_the_same_games(tmp_path, kind):
    other, plain = read(tmp_path, np.asfortranarray(GAMES.astype(kind))), read(tmp_path, GAMES)
    np.testing.assert_equal(tuple(other), tuple(plain))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GAMES[0], r"\[count, 2, 2, 3\], and .* has \[2, 2, 3\]"),
        (GAMES.swapaxes(2, 3), "holds 3x2 games.*--config.shapes=3x2"),
        (GAMES[:0], "holds no games"),
        (np.where(np.arange(200)[:, None, None, None] == 7, np.nan, GAMES), "Game 7 .* NaN"),
        (GAMES * 1j, "complex128, and not real numbers"),
        (GAMES.astype(str), "not real numbers"),
        (GAMES.astype(object), "pickled Python objects"),
        (saved(GAMES, np.savez), "an archive"),
        (saved(GAMES) * 2, "goes on after its first array"),
        (saved(GAMES)[:-1], "cut short"),
        (saved(GAMES)[:20], "cut short"),
        (saved(GAMES).replace(b"(200, ", b"((00, "), "damaged"),
        (b"1,2\n3,4\n", "no .npy file"),
        (b"", "no .npy file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_file_past_the_limit_is_refused_by_its_header(tmp_path):
    np.lib.format.open_memmap(tmp_path / "sparse.npy", "w+", "u1", (2**26, 2, 2, 2))
    with pytest.raises(InputError, match="the limit is 268,435,456"):
        read_games(tmp_path / "sparse.npy", (2, 2))
