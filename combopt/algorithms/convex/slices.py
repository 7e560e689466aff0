"""A linear objective over a convex set cut by a few equations, in a variable for each equation."""

import inspect
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from combopt._errors import InfeasibleError, InputError
from combopt._exact import Floats
from combopt.algorithms.convex.dual import GROWTH, MAX_GROWTHS, Mixture, descend
from combopt.algorithms.convex.search import Tangent
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.result import Result
from combopt.algorithms.run import Callback, Halt, Run, Status, read_tolerance
from combopt.certificates.require import require, require_close
from combopt.certificates.supports import MixtureCertificate, Separation, Slice
from combopt.oracles.convex import Box, brief, read_floats, read_vector, require_callable
from combopt.oracles.convex_sets import LinearOracle


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SliceResult(Result):
    """A point `x` of the set, with ``A @ x`` a distance of `residual` from b."""

    x: Floats
    residual: float
    _problem: Slice = field(repr=False)
    _tol: float = field(repr=False)

    def verify(self) -> None:
        problem = self._problem
        x, bound = self.certificate.check(problem)
        residual, size = np.linalg.norm(problem.matrix @ x - problem.b), np.abs(x).max(initial=0)
        require_close(self.x, x, size, "the point")
        require_close(self.residual, residual, size * abs(problem.matrix).sum(), "the residual")
        values = [problem.c @ x, bound]
        require_close([self.value, self.bound], values, size * abs(problem.c).sum(), "the values")
        closed = max(self.gap, self.residual) <= self._tol
        require(self.status == Status.STOPPED or closed, "the gap or the residual exceeds tol")
        require(self.status != Status.OPTIMAL, "floats prove no optimum")

    def _answer(self) -> dict[str, str]:
        return {"x": brief(self.x), "residual": f"{self.residual:.3g}"}


def maximize_over_slice(
    c: Any,
    oracle: LinearOracle,
    A: Any,
    b: Any,
    radius: float,
    *,
    second_order: bool = False,
    tol: float = 1e-6,
    engine: str = "barrier",
    leverage: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    trace: bool = False,
) -> SliceResult:
    """Maximize ``c @ x`` over the points of a convex set that have ``A @ x == b``.

    The oracle calls grow with the rows of A, and hardly at all with its columns.

    Parameters
    ----------
    c : vector
    oracle : callable
        Takes a direction, and returns a point of the set that is furthest along it.
    A : dense or sparse matrix
    b : vector
    radius : float
        The set lies within this distance of the origin.
    second_order : bool
        The oracle is the paper's: ``oracle(d, lam)`` maximizes ``d @ x - lam * x @ x``.
    tol : float
        The absolute gap, and the length of the residual, at which to stop.
    engine, leverage, seed
        As for `cutting_plane`.
    time_limit, callback, progress, trace
        As for `minimize_submodular`.

    Returns
    -------
    SliceResult

    Raises
    ------
    InfeasibleError
        If no point of the set satisfies the equations.

    Examples
    --------
    >>> import combopt as co
    >>> cube = co.BoxOracle([(0, 1)] * 3)
    >>> co.maximize_over_slice([3, 1, 2], cube, [[1, 1, 1]], [1.5], radius=2).x.round(4).tolist()
    [1.0, 0.0, 0.5]
    """
    run, choice = Run(time_limit, callback, progress, trace), EngineChoice(engine, leverage, seed)
    require_callable(oracle, "oracle")
    if second_order:
        _require_two_arguments(oracle)
    tol, radius = read_tolerance(tol, "tol"), read_tolerance(radius, "radius")
    c, b = read_vector(c, "c"), read_vector(b, "b")
    lam = tol / (4 * radius**2) if second_order else 0.0
    problem = Slice(c, oracle, _read_rows(A, (len(b), len(c))), b, radius, lam)
    search = _PriceSearch(problem, run)
    with run:
        search.solve(choice, tol / 2)

    tangents = search.mixture.tangents if search.mixture else [search.lowest]
    shares = search.mixture.shares if search.mixture else np.ones(1)
    prices = np.array([tangent.point for tangent in tangents])
    certificate = MixtureCertificate(prices, shares, search.lowest.point)
    x, bound = certificate.check(problem)
    run.oracle_calls += len(shares) + 1
    value, residual = float(c @ x), float(np.linalg.norm(problem.matrix @ x - b))
    require(run.reason or max(abs(bound - value), residual) <= tol, "the oracle changed its answer")
    return SliceResult(
        **run.outcome(Status.WITHIN_TOLERANCE),
        value=value,
        bound=bound,
        method=engine,
        certificate=certificate,
        x=x,
        residual=residual,
        _problem=problem,
        _tol=tol,
    )


def _require_two_arguments(oracle: LinearOracle) -> None:
    try:
        inspect.signature(oracle).bind(None, None)
    except TypeError:
        raise InputError("with second_order=True, the oracle must take (direction, lam)") from None
    except ValueError:  # it has no signature to look at
        pass


def _read_rows(matrix: Any, shape: tuple[int, int]) -> Any:
    if not hasattr(matrix, "tocsr"):
        return read_floats(matrix, "A", shape)
    if matrix.shape != shape:
        raise InputError(f"A has the shape {matrix.shape}, not {shape}")
    from scipy.sparse import csr_array

    rows = csr_array(matrix)
    return csr_array((read_floats(rows.data, "A"), rows.indices, rows.indptr), shape, copy=True)


class _PriceSearch:
    def __init__(self, problem: Slice, run: Run) -> None:
        self.problem, self.run = problem, run
        self.mixture: Mixture | None = None
        self.value, self.error = -math.inf, math.inf
        self.lowest = Tangent(0 * problem.b, math.inf, problem.b)
        self.dual(0 * problem.b)

    def dual(self, prices: Floats) -> Tangent:
        """The bound at these prices. Its witness is the objective at the oracle's point."""
        self.run.oracle_calls += 1
        x, bound = self.problem.answer(prices)
        tangent = Tangent(
            prices, bound, self.problem.matrix @ x - self.problem.b, self.problem.c @ x
        )
        self.lowest = min(self.lowest, tangent, key=lambda each: each.value)
        return tangent

    def solve(self, choice: EngineChoice, tol: float) -> None:
        problem = self.problem
        lengths = np.sqrt((problem.matrix * problem.matrix).sum(axis=1))
        reach = 4 * (np.linalg.norm(problem.c) or 1) / np.where(lengths > 0, lengths, 1)
        for growths in range(MAX_GROWTHS):
            box = Box(-reach * GROWTH**growths, reach * GROWTH**growths)
            for mixture in descend(self.dual, box, choice, self.run, self.standing):
                value = float(mixture.mean(np.asarray))
                error = max(abs(self.lowest.value - value), float(np.linalg.norm(mixture.slope)))
                if error < self.error:
                    self.mixture, self.value, self.error = mixture, value, error
                if error <= tol:
                    return
                if mixture.binds:
                    break
            self.run.oracle_calls += 1
            if (separation := Separation(mixture.best.point, problem)).holds():
                raise InfeasibleError("no point of the set satisfies the equations", separation)
            if not mixture.binds:
                break
        raise Halt("precision")

    def standing(self) -> tuple[float, float]:
        return self.value, self.lowest.value
