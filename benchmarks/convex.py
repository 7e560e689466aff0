"""The cutting-plane engine beside ellalgo's ellipsoid method and Kelley's method on HiGHS."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from ellalgo.ell import Ell
from scipy.optimize import linprog

import combopt as co
from benchmarks.harness import Table, duration, show, timed, timed_apart

TOL = 1e-6
PEER_LIMIT = 20  # seconds, after which a peer's count of calls is a lower bound


def ellipsoid(oracle, n: int) -> tuple[int, bool]:
    """Deep cuts, until the ellipsoid's own bound closes the gap."""
    space, best, bound = Ell(float(n), np.zeros(n)), np.inf, -np.inf
    calls, deadline = 0, time.perf_counter() + PEER_LIMIT
    while best - bound > TOL and time.perf_counter() < deadline:
        x = space.xc()
        worst = int(np.abs(x).argmax())
        if abs(x[worst]) > 1:
            space.update_bias_cut((np.eye(n)[worst] * np.sign(x[worst]), abs(x[worst]) - 1))
            continue
        (value, slope), calls = oracle(x), calls + 1
        best = min(best, value)
        space.update_bias_cut((slope, value - best))
        bound = max(bound, value - space.tsq() ** 0.5)
    return calls, best - bound <= TOL


def kelley(oracle, n: int) -> tuple[int, bool]:
    """Query the minimizer of all the tangents so far."""
    x, best, bound, rows, offsets = np.zeros(n), np.inf, -np.inf, [], []
    deadline = time.perf_counter() + PEER_LIMIT
    while best - bound > TOL and time.perf_counter() < deadline:
        value, slope = oracle(x)
        best = min(best, value)
        rows.append([*slope, -1])
        offsets.append(slope @ x - value)
        model = linprog(np.eye(n + 1)[n], rows, offsets, bounds=[(-1, 1)] * n + [(None, None)])
        x, bound = model.x[:n], model.fun
    return len(rows), best - bound <= TOL


def _minimize(family: str, n: int, **options) -> tuple[float, int]:
    oracle = co.datasets.convex_function(family, n)
    seconds, result = timed(lambda: co.minimize_convex(oracle, [(-1, 1)] * n, **options), budget=1)
    assert result.gap <= TOL
    return seconds, result.stats.oracle_calls


def _against_peers(family: str, n: int) -> list[object]:
    seconds, calls = _minimize(family, n)
    row = [family, n, f"{calls:,} in {duration(seconds)}"]
    for peer in ellipsoid, kelley:
        work = partial(peer, co.datasets.convex_function(family, n), n)
        seconds, (calls, solved) = timed_apart(work, 3 * PEER_LIMIT, repeats=1)
        row.append(f"{calls:,} in {duration(seconds)}" if solved else f"over {calls:,}")
    return row


def _time_for_a_cut(n: int, leverage: str) -> float:
    """Over n cuts, after the 2n that bring the polytope to its usual number of rows."""
    oracle, engine = (
        co.datasets.convex_function("affine", n),
        co.cutting_plane([(-1, 1)] * n, leverage=leverage),
    )
    spent = []
    for _ in range(3 * n):
        slope, start = oracle(engine.ask())[1], time.perf_counter()
        engine.tell(slope)
        spent.append(time.perf_counter() - start)
    return float(np.mean(spent[2 * n :]))


def tables() -> Iterator[Table]:
    families = "affine", "quadratics", "eigenvalue", "l1"
    rows = [_against_peers(family, n) for family in families for n in (10, 30, 100)]
    yield Table("Oracle calls to 1e-6", ["Function", "n", "combopt", "ellalgo", "Kelley"], rows)

    cuts = {n: _time_for_a_cut(n, "lazy") for n in (200, 400, 800)}
    growth = np.log2(cuts[800] / cuts[200]) / 2
    row = [*map(duration, cuts.values()), f"n^{growth:.2f}"]
    yield Table("Time for one lazy cut", ["n = 200", "n = 400", "n = 800", "Growth"], [row])

    rows = []
    for n, leverage in (40, "exact"), (40, "lazy"), (40, "sketched"), (400, "exact"), (400, "lazy"):
        seconds, calls = _minimize("affine", n, leverage=leverage)
        rows.append([n, leverage, f"{calls:,}", duration(seconds / calls)])
    yield Table("Leverage scores", ["n", "Scores", "Calls to 1e-6", "Time for a call"], rows)


if __name__ == "__main__":
    show(tables())
