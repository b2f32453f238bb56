"""The path follower's linear algebra, which must never make a batched LAPACK call."""

import re
import subprocess
import sys
import textwrap

import jax
import numpy as np
import pytest

import nngames
from nngames.solvers.paths.linear import solve_linear


@pytest.mark.parametrize("n", [5, 24])
def test_solutions_and_determinants_are_numpys(n):
    random = np.random.default_rng(0)
    matrix, sides = random.normal(size=(16, n, n)), random.normal(size=(16, n, 2))
    matrix[:, 0, 0] = 0  # So that elimination must pivot.
    with jax.enable_x64():
        solved = jax.jit(solve_linear)(np.moveaxis(matrix, 0, -1), np.moveaxis(sides, 0, -1))
    expected = np.moveaxis(np.linalg.solve(matrix, sides), 0, -1), *np.linalg.slogdet(matrix)
    for ours, theirs in zip(solved, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)


@pytest.mark.parametrize("n", [8, 12])
def test_lapack_only_ever_gets_one_matrix(n):
    program = jax.jit(jax.vmap(nngames.logit)).lower(np.zeros((3, 4, 2, n, n), "f4")).as_text()
    operands = re.findall(r"@lapack.* : \(tensor<(\w+)xf64>", program)
    assert set(operands) == ({"25x25"} if n == 12 else set())


@pytest.mark.slow
def test_concurrent_calls_end():
    program = """
        from concurrent.futures import ThreadPoolExecutor
        import jax, numpy as np, nngames
        games = np.random.default_rng(0).normal(size=(4, 128, 2, 8, 8)).astype("f4")
        ends = list(ThreadPoolExecutor(4).map(nngames.logit, games))
        first, _ = jax.jit(lambda a, b: (nngames.logit(a), nngames.logit(b)))(*games[:2])
        assert np.nanmedian(abs(first.row - ends[0].row).max(-1)) < 1e-5
    """
    subprocess.run([sys.executable, "-c", textwrap.dedent(program)], check=True, timeout=300)
