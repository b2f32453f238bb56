import threading

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames.solvers import batching
from nngames.system import backend
from nngames.system.chunks import map_chunks


@given(st.integers(0, 30), st.sampled_from([(), (8,), (2, 4, 8)]), st.sampled_from([1, 3]))
def test_the_result_is_that_of_one_call_and_chunks_have_the_sizes_given(count, sizes, threads):
    seen = set()

    def function(x, named):
        seen.add(len(x))
        return {"sum": x + named["y"][:, 0], "y": named["y"]}

    arrays = np.arange(count), {"y": np.arange(2.0 * count).reshape(count, 2)}
    results = map_chunks(function, *arrays, size=8, padded_sizes=sizes, threads=threads)
    assert max(seen) <= 8 and (not sizes or not count or seen <= set(sizes))
    assert results["sum"].tolist() == [3 * i for i in range(count)]
    assert results["y"].tolist() == arrays[1]["y"].tolist()


def test_two_chunks_run_at_once():
    both = threading.Barrier(2, timeout=60)
    places = map_chunks(lambda x: x + both.wait(), np.zeros(2), size=1, threads=2)
    assert sorted(places) == [0, 1]


def test_padding_may_be_a_number_and_longer_than_any_chunk():
    def count_nan(x):
        return np.full(len(x), np.isnan(x).sum())

    counts = map_chunks(count_nan, np.zeros(5), size=3, padded_sizes=[8], fill=np.nan)
    assert counts.tolist() == [5, 5, 5, 6, 6]


@pytest.mark.parametrize(
    ("solver", "n", "count", "on_cpu", "on_gpu"),
    [
        (nngames.equilibria, 7, 2**17, 16_384, 32),
        (nngames.equilibria, 3, 2**20, 512, 1),
        (nngames.trace, 3, 2**20, 1024, 2),
        (nngames.logit, 3, 2**20, None, 4),
    ],
)
def test_an_accelerator_gets_few_calls(monkeypatch, gpus, solver, n, count, on_cpu, on_gpu):
    def stop(kernel, chunks, *_):
        raise StopIteration(chunks)

    def calls(count):
        with pytest.raises(StopIteration) as stopped:
            solver(np.broadcast_to(0.0, (count, 2, n, n)))
        return count / stopped.value.value.length

    monkeypatch.setattr(batching, "_over_batch", stop)
    assert on_cpu in (None, calls(count))
    monkeypatch.setattr(backend, "default_device", lambda: gpus()[0])
    assert calls(count) == on_gpu and calls(1) == 1 / 8 and calls(9) == 9 / 16


def test_networks_take_as_many_games_as_a_gpu_holds(monkeypatch, gpus):
    def loops(name):
        games = jax.ShapeDtypeStruct((2**17, 2, 2, 2), "float32")
        traced = jax.jit(lambda games: nngames.load(name)(games)).trace(games)
        return "stablehlo.while" in traced.lower(lowering_platforms=("cuda",)).as_text()

    assert loops("2x2")
    monkeypatch.setattr(backend, "default_device", lambda: gpus()[0])
    with jax.default_device(jax.devices()[0]):  # So that no other test meets these tracings.
        assert not loops("paper_2x2")
