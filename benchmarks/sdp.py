"""Semidefinite programs beside SCS and Clarabel, each asked for a relative accuracy of 1e-6."""

import math
from collections.abc import Iterator
from functools import partial

import clarabel
import numpy as np
import scs
from scipy.sparse import coo_array, csc_matrix
from scipy.sparse.csgraph import connected_components

import combopt as co
from benchmarks.harness import Table, duration, public_file, show, timed, timed_apart

TOL = 1e-6
PEER_LIMIT = 40  # seconds


def _conic(C, A, by_rows: bool) -> tuple[csc_matrix, np.ndarray, list[int]]:
    """The dual, as both peers take it: each block's triangle in a vector."""
    block = connected_components(sum(map(abs, A), abs(C)))[1]
    sizes, within = np.bincount(block), np.zeros(len(block), dtype=int)
    for k, size in enumerate(sizes):
        within[block == k] = np.arange(size)
    starts = np.append(0, np.cumsum(sizes * (sizes + 1) // 2))

    def vector(matrix) -> coo_array:
        entries = coo_array(matrix)
        row, column, data = (
            each[entries.row <= entries.col] for each in (*entries.coords, entries.data)
        )
        i, j, own = within[row], within[column], block[row]
        at = i * sizes[own] - i * (i + 1) // 2 + j if by_rows else j * (j + 1) // 2 + i
        scaled = -data * np.where(i == j, 1, 2**0.5)
        return coo_array((scaled, (starts[own] + at,)), shape=(starts[-1],))

    columns = [vector(matrix) for matrix in A]
    places = np.concatenate([each.coords[0] for each in columns])
    owners = np.repeat(np.arange(len(A)), [each.nnz for each in columns])
    data = np.concatenate([each.data for each in columns])
    matrix = csc_matrix((data, (places, owners)), shape=(starts[-1], len(A)))
    return matrix, vector(C).toarray(), sizes.tolist()


def by_scs(C, A, b) -> float:
    matrix, offsets, sizes = _conic(C, A, by_rows=True)
    data, options = {"A": matrix, "b": offsets, "c": b}, {"eps_abs": TOL, "eps_rel": TOL}
    return scs.solve(data, {"s": sizes}, verbose=False, **options)["info"]["pobj"]


def by_clarabel(C, A, b) -> float:
    matrix, offsets, sizes = _conic(C, A, by_rows=False)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOL
    cones, zero = list(map(clarabel.PSDTriangleConeT, sizes)), csc_matrix((len(b), len(b)))
    return clarabel.DefaultSolver(zero, b, matrix, offsets, cones, settings).solve().obj_val


def _row(name: str, program: tuple, accuracy: float = 10 * TOL) -> list[str]:
    ours, result = timed(lambda: co.solve_sdp(*program, tol=accuracy / 10))
    assert result.status == "within_tolerance"
    shown, fastest = [], math.inf
    for peer in by_scs, by_clarabel:
        seconds, value = timed_apart(partial(peer, *program), PEER_LIMIT, repeats=2)
        close = value is None or math.isclose(value, result.value, rel_tol=accuracy)
        shown.append(duration(seconds) + ("" if close else ", inaccurate"))
        fastest = min(fastest, seconds if close else math.inf)
    ratio = f"{fastest / ours:.2g}" if fastest < math.inf else f"over {PEER_LIMIT / ours:.0f}"
    ratio = "no accurate peer" if all("inaccurate" in each for each in shown) else ratio
    return [name, f"{result.stats.oracle_calls:,}", duration(ours), *shown, ratio]


def _slice(columns: int) -> list[str]:
    random, cube = np.random.default_rng(0), co.BoxOracle([(0, 1)] * columns)
    c, A = random.normal(size=columns), random.normal(size=(5, columns))
    b = A @ random.random(columns)
    seconds, result = timed(lambda: co.maximize_over_slice(c, cube, A, b, columns**0.5))
    assert result.status == "within_tolerance"
    return [f"{columns:,}", f"{result.stats.oracle_calls:,}", duration(seconds)]


def tables() -> Iterator[Table]:
    header = ["Program", "Eigenvectors", "combopt", "SCS", "Clarabel", "Times faster"]
    rows = [_row(f"order {order:,}", co.datasets.random_sdp(order, 20)) for order in (500, 2000)]
    yield Table("Semidefinite programs with 20 constraints", header, rows)
    rows = [
        _row(name, co.datasets.read_sdpa(path), 1e-3 if name == "hinf1" else 10 * TOL)
        for name in ("truss1", "truss3", "control1", "theta1", "mcp100", "hinf1")
        if (path := public_file(f"{name}.dat-s"))
    ]
    yield Table("SDPLIB", header, rows)
    rows = [_slice(1000), _slice(100_000)]
    yield Table("A cube sliced by five equations", ["Columns", "Oracle calls", "Time"], rows)


if __name__ == "__main__":
    show(tables())
