"""Semidefinite programming: the front function."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from combopt._exact import Floats
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.result import Result
from combopt.algorithms.run import Callback, Run, Status, read_tolerance
from combopt.algorithms.sdp.search import DualSearch
from combopt.certificates.require import require, require_close
from combopt.certificates.semidefinite import PrimalDual
from combopt.oracles.semidefinite import Program


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SDPResult(Result):
    """A solution of a semidefinite program and of its dual.

    Attributes
    ----------
    value, dual_value : float
        C.X and b.y. If the solver stopped before X was feasible, `value` is minus infinity.
    primal_residual : float
        The length of the vector of ``A[i].X - b[i]``.
    dual_residual : float
        How far an eigenvalue of ``sum(y[i] * A[i]) - C`` may lie below 0.
    bound : float
        `dual_value`, if there is no dual residual. Otherwise it is a little more, and holds for the
        X whose trace is at most ``certificate.trace``, which is at least twice that of this X. A
        solver that stops early gives no such bound, but infinity.
    """

    dual_value: float
    primal_residual: float
    dual_residual: float
    _program: Program = field(repr=False)
    _tol: float = field(repr=False)

    @property
    def factors(self) -> Floats:
        """A matrix V of few columns, with ``X = V @ V.T``."""
        return np.array(self.certificate.factors)

    @cached_property
    def X(self) -> Floats:
        """The dense matrix, built on first use."""
        matrix = self.factors @ self.factors.T
        matrix.setflags(write=False)
        return matrix

    @property
    def y(self) -> Floats:
        """The dual solution."""
        return np.array(self.certificate.y)

    def verify(self) -> None:
        require(isinstance(self.certificate, PrimalDual), "this is no certificate for an SDP")
        found = self.certificate.measure(self._program)
        size = 100 * (1 + abs(found.value) + np.abs(self._program.b).sum())
        for name, number in found.claims(self._tol).items():
            require_close(getattr(self, name), number, size, f"the {name}")
        require(self.status == Status.STOPPED or found.error <= self._tol, "an error exceeds tol")
        require(self.status != Status.OPTIMAL, "floats prove no optimum")

    def _answer(self) -> dict[str, str]:
        order, rank = self.certificate.factors.shape
        return {
            "dual value": str(self.dual_value),
            "residuals": f"primal {self.primal_residual:.2g}, dual {self.dual_residual:.2g}",
            "X": f"order {order:,}, rank at most {rank:,}",
        }


def solve_sdp(
    C: Any,
    A: Any,
    b: Any,
    *,
    tol: float = 1e-6,
    engine: str = "barrier",
    leverage: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    trace: bool = False,
) -> SDPResult:
    """Maximize C.X over the positive semidefinite X with A[i].X = b[i] for each i.

    Each step costs the nonzeros and one eigenvector, and the steps grow with the constraints. So
    this suits few constraints on a large sparse matrix; with hundreds, prefer an interior-point
    solver.

    Parameters
    ----------
    C : symmetric matrix
        Dense, sparse, or a list of its diagonal blocks. Blocks are also found unasked.
    A : sequence of symmetric matrices
    b : vector
    tol : float
        The gap to accept, relative to ``1 + abs(value)``. Each constraint must hold as closely,
        relative to ``1 + abs(b[i])``, and the dual relative to C.
    engine, leverage, seed
        As for `cutting_plane`.
    time_limit, callback, progress, trace
        As for `minimize_submodular`.

    Returns
    -------
    SDPResult

    Raises
    ------
    InfeasibleError, UnboundedError
        Each with a ray as its certificate.

    Examples
    --------
    >>> import numpy as np
    >>> import combopt as co
    >>> result = co.solve_sdp([[2, 1], [1, 2]], [np.eye(2)], [1])
    >>> round(result.value, 4), result.X.round(4).tolist()
    (3.0, [[0.5, 0.5], [0.5, 0.5]])
    """
    run, choice = Run(time_limit, callback, progress, trace), EngineChoice(engine, leverage, seed)
    program, tol = Program.read(C, A, b), read_tolerance(tol, "tol")
    search = DualSearch(program, tol, choice, run)
    with run:
        search.solve()
    certificate, found = search.confirmed or search.checked()
    require(run.reason or found.error <= tol, "an error exceeds tol")
    claims: dict[str, Any] = found.claims(tol)
    return SDPResult(
        **run.outcome(Status.WITHIN_TOLERANCE),
        **claims,
        method=engine,
        certificate=certificate,
        _program=program,
        _tol=tol,
    )
