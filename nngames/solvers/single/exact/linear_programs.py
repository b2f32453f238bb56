"""Linear programs in fractions: the largest `objective @ x` with `rows @ x ≤ bounds` and `x ≥ 0`.

No bound may be negative, so that `x = 0` is a start. A small program is solved by exact pivoting.
For a large one, HiGHS finds the constraints that bind, and those equations are solved exactly.
"""

import collections
import heapq
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nngames.solvers.single.exact.pivoting import Tableau, over_one_denominator, to_integers

Sparse = dict[int, Fraction]  # The entries that are not zero, by their place.

_FEW_ENTRIES = 1500  # Of a tableau that is solved sooner than SciPy is imported.
_MOST_WORK = 3e7  # Of pivoting or of elimination, in operations on short numbers: a few seconds.
_ZERO = 1e-10
_LARGEST = 10**14


class Program(NamedTuple):
    objective: Sequence[Fraction]
    rows: Sequence[Sparse]
    bounds: Sequence[Fraction]

    def dual(self) -> "Program":
        """Its optimum is the negative of this one's. Its bounds may be negative."""
        columns: list[Sparse] = [{} for _ in self.objective]
        for i, row in enumerate(self.rows):
            for j, entry in row.items():
                columns[j][i] = -entry
        return Program([-b for b in self.bounds], columns, [-c for c in self.objective])

    def allows(self, x: np.ndarray) -> bool:
        whole, unit = over_one_denominator(x)

        def holds(row: Sparse, bound: Fraction) -> bool:
            *entries, most = to_integers(np.array([*row.values(), bound], object))
            return (
                sum(entry * whole[j] for j, entry in zip(row, entries, strict=True)) <= most * unit
            )

        return min(whole) >= 0 and all(map(holds, self.rows, self.bounds))


class Optimum(NamedTuple):
    primal: np.ndarray  # Fractions.
    dual: np.ndarray  # The price of each row.
    exact: bool  # If not, both are floating point's answer, which the caller must check.


def maximise(program: Program) -> Optimum | None:
    """`None` if even floating point finds nothing."""
    is_small = len(program.rows) * len(program.objective) <= _FEW_ENTRIES
    if is_small and (found := _by_pivoting(program)):
        return found
    if (rough := _in_floats(program)) and (found := _confirmed(program, *rough)):
        return found
    if not is_small and (found := _by_pivoting(program)):
        return found
    if rough is None:
        return None
    primal, dual = (np.array(list(map(Fraction, side.values)), object) for side in rough)
    return Optimum(primal, dual, False)


def typical(values: np.ndarray) -> Fraction:
    """A unit for HiGHS, which takes tiny entries for 0. One huge value does not move it."""
    sizes = sorted(map(abs, filter(None, values.tolist()))) or [1]
    return Fraction(sizes[(len(sizes) - 1) // 2])


def _by_pivoting(program: Program) -> Optimum | None:
    """The simplex method, with the lexicographic rule against cycling. `None` if it takes long."""
    m, n = len(program.rows), len(program.objective)
    if (m + 1) * (m + n) * min(m, n) > _MOST_WORK:
        return None
    table = np.zeros((m + 1, n + m + 1), object)
    for i, row in enumerate(program.rows):
        table[i, [*row, n + i, -1]] = [*row.values(), 1, program.bounds[i]]
    table[m, :n] = [-worth for worth in program.objective]
    table = np.hstack([np.eye(m + 1, 1, -m, object), table])  # The objective's own variable.
    tableau, work = Tableau(np.stack(list(map(to_integers, table))), ()), 0.0
    scales = [tableau.entries[i, 1 + n + i] for i in range(m)]
    tableau.entries[range(m), range(1 + n, 1 + n + m)] = 1  # Each slack is scaled with its row.
    tableau = tableau._replace(basis=(*range(1 + n, 1 + n + m), 0))

    while (costs := tableau.entries[m, 1:-1]).min() < 0:
        entering = 1 + int(costs.argmin())
        leaving = tableau.least_ratios(entering, range(m), [-1, *range(1 + n, 1 + n + m)])[0]
        tableau = tableau.pivot(leaving, entering)
        if (work := work + table.size * _cost(tableau.denominator)) > _MOST_WORK:
            return None
    values = dict(zip(tableau.basis, tableau.entries[:, -1], strict=True))
    primal = [Fraction(values.get(1 + j, 0), tableau.denominator) for j in range(n)]
    dual = costs[n:] * scales * Fraction(1, tableau.entries[m, 0])
    return Optimum(np.array(primal, object), dual, True)


def _cost(number: int) -> float:
    return 1 + (number.bit_length() / 200) ** 2


class _Rough(NamedTuple):
    """A solution in floating point, of a program or of its dual."""

    values: np.ndarray
    used: np.ndarray  # The variables that are positive.
    binding: np.ndarray  # The rows that hold with equality.


def _in_floats(program: Program) -> tuple[_Rough, _Rough] | None:
    from scipy import optimize, sparse  # Slow to import.

    places = [(i, j) for i, row in enumerate(program.rows) for j in row]
    entries = _floats(entry for row in program.rows for entry in row.values())
    shape = len(program.rows), len(program.objective)
    matrix = sparse.csr_array((entries, np.reshape(places, (-1, 2)).T), shape)
    objective, bounds = _floats(program.objective), _floats(program.bounds)
    tight = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    found = optimize.linprog(-objective, matrix, bounds, method="highs-ds", options=tight)
    if not found.success:
        return None

    def rough(values: np.ndarray, slack: np.ndarray, sizes: np.ndarray) -> _Rough:
        binding = slack <= 10 * _ZERO * sizes + _ZERO / 1000
        return _Rough(values, np.flatnonzero(values > _ZERO / 1000), np.flatnonzero(binding))

    x, y = found.x.clip(0), (-found.ineqlin.marginals).clip(0)
    primal = rough(x, bounds - matrix @ x, abs(matrix) @ x)
    return primal, rough(y, y @ matrix - objective, y @ abs(matrix))


def _floats(values: Iterable[Fraction]) -> np.ndarray:
    """HiGHS refuses entries from 1e15. Smaller ones in their place often give the same vertex."""
    ratios = ((value.numerator, value.denominator) for value in values)
    return np.array([max(min(a, _LARGEST * b), -_LARGEST * b) / b for a, b in ratios])


def _confirmed(program: Program, primal: _Rough, dual: _Rough) -> Optimum | None:
    """A point of the program and one of its dual are both optimal if their values agree."""
    mirror = program.dual()

    def if_optimal(x: np.ndarray, y: np.ndarray | None) -> Optimum | None:
        if y is None or x @ program.objective != y @ program.bounds:
            return None
        return Optimum(x, y, True) if program.allows(x) and mirror.allows(y) else None

    x, y = _simple(primal), _simple(dual)
    if found := if_optimal(x, y):
        return found
    if (vertex := _vertex(program, primal, x)) is None:
        return None
    return if_optimal(vertex, _vertex(mirror, dual, y))


def _simple(rough: _Rough) -> np.ndarray:
    point = np.full(len(rough.values), Fraction(0))
    point[rough.used] = [Fraction(x).limit_denominator(10**6) for x in rough.values[rough.used]]
    return point


def _vertex(program: Program, rough: _Rough, guess: np.ndarray) -> np.ndarray | None:
    """What the binding rows leave free comes from `guess`. `None` if it takes long."""
    used = set(rough.used.tolist())
    equations = (
        {j: entry for j, entry in [*program.rows[i].items(), (-1, -program.bounds[i])] if entry}
        for i in rough.binding
    )
    solved = _eliminated({j: e for j, e in row.items() if j in used or j < 0} for row in equations)
    if solved is None:
        return None
    known = [*guess, 1]  # The constant is at place −1.
    for variable, row in reversed(solved):
        known[variable] = -sum((entry * known[j] for j, entry in row.items()), Fraction(0))
    return np.array(known[:-1], object)


def _eliminated(equations: Iterable[Sparse]) -> list[tuple[int, Sparse]] | None:
    """Gaussian elimination that takes the shortest equation first, which keeps the others short.

    An equation says that its entries sum to 0, with the constant at place −1. Each pair of the
    result says that a variable and the entries of later ones do. `None` if it takes long.
    """
    rows = dict(enumerate(equations))
    holders = collections.defaultdict(set)
    for i, row in rows.items():
        for j in row:
            holders[j].add(i)
    queue, solved, work = sorted((len(row), i) for i, row in rows.items()), [], 0.0
    while queue:
        length, i = heapq.heappop(queue)
        if i not in rows or len(rows[i]) != length:
            continue
        row = rows.pop(i)
        for j in row:
            holders[j].discard(i)
        if not (unknowns := [j for j in row if j >= 0]):
            continue
        pivot = row.pop(variable := min(unknowns, key=lambda j: len(holders[j])))
        solved.append((variable, row := {j: entry / pivot for j, entry in row.items()}))
        work += 25 * len(holders[variable]) * len(row) * _cost(pivot.denominator * pivot.numerator)
        if work > _MOST_WORK:
            return None
        for k in holders.pop(variable):
            other = rows[k]
            factor = other.pop(variable)
            for j, entry in row.items():
                if difference := other.pop(j, 0) - factor * entry:
                    other[j] = difference
                (holders[j].add if difference else holders[j].discard)(k)
            heapq.heappush(queue, (len(other), k))
    return solved
