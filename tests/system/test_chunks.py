import numpy as np
from hypothesis import given
from hypothesis import strategies as st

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


def test_padding_may_be_a_number_and_longer_than_any_chunk():
    def count_nan(x):
        return np.full(len(x), np.isnan(x).sum())

    counts = map_chunks(count_nan, np.zeros(5), size=3, padded_sizes=[8], fill=np.nan)
    assert counts.tolist() == [5, 5, 5, 6, 6]
