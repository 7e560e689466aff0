"""Proofs for semidefinite programs, checked in float64.

X comes as factors, and so is semidefinite. A bound on an eigenvalue is checked by factorizing,
which no eigenvalue can hide from as it can from an iterative method.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from combopt._exact import Floats
from combopt.certificates.dyadic import as_floats
from combopt.certificates.require import require
from combopt.oracles.semidefinite import Program

DENSE_UP_TO = 2500  # the order at which a dense factorization is still the quicker
ROUNDING = 2**-47  # of a factorization, relative to the largest row sum of the terms
# A ray computed in floats rules out only the solutions under some size. That must be this many
# times what the data suggests.
REMOTE = 1e8
LARGEST = 1e75  # in y or X, so that no product with the data overflows


def products(program: Program, factors: Floats) -> Floats:
    """C.X, and then each A[i].X."""
    factors = as_floats(
        factors, (program.order, (np.shape(factors) or (0,))[-1]), "the factors", LARGEST**0.5
    )
    entries = np.zeros(len(program.rows))
    for column in factors.T:
        entries += column[program.rows] * column[program.columns]
    return np.asarray(entries @ program.entries)


def is_below(program: Program, coefficients: Floats, ceiling: float) -> bool:
    """Whether this combination of C and the A[i] has no eigenvalue above the ceiling."""
    from scipy.linalg.lapack import dpotrf
    from scipy.sparse import coo_array, eye_array
    from scipy.sparse.linalg import splu

    terms = np.bincount(program.rows, abs(program.entries) @ np.abs(coefficients), program.order)
    ceiling += ROUNDING * float(terms.max()) + np.finfo(float).tiny ** 0.5
    places, shape = (program.rows, program.columns), (program.order,) * 2
    rest = ceiling * eye_array(program.order) - coo_array(
        (program.entries @ coefficients, places), shape
    )
    if program.order <= DENSE_UP_TO:
        return not dpotrf(rest.toarray(order="F"), overwrite_a=True)[1]
    try:
        factor = splu(rest.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    except RuntimeError:  # it is singular
        return False
    return bool((factor.perm_r == factor.perm_c).all() and (factor.U.diagonal() > 0).all())


@dataclass(frozen=True)
class Measures:
    """What a primal and a dual point were found to have."""

    value: float
    dual_value: float
    bound: float
    primal_residual: float
    dual_residual: float
    error: float  # the least `tol` that they meet


@dataclass(frozen=True, eq=False, repr=False)
class PrimalDual:
    """X as `factors`, and a `y` for which ``C - sum(y[i] * A[i])`` has no eigenvalue over `excess`.

    With no excess, b.y bounds every feasible X. With some, b.y plus `trace` times the excess bounds
    those with no greater trace.
    """

    factors: Floats
    y: Floats
    excess: float
    trace: float

    def __repr__(self) -> str:
        return f"<PrimalDual: X of rank at most {self.factors.shape[1]:,}, and y>"

    def measure(self, program: Program) -> Measures:
        """Recompute both objectives and both residuals."""
        y, (value, *sums) = (
            as_floats(self.y, program.b.shape, "y", LARGEST),
            products(program, self.factors),
        )
        require(0 <= self.excess <= LARGEST**3 and self.trace >= 0, "a limit is not a size")
        require(is_below(program, np.append(1, -y), self.excess), "an eigenvalue exceeds its bound")
        residuals, dual = sums - program.b, float(program.b @ y)
        residual, scale = float(np.linalg.norm(residuals)), 1 + abs(value)
        roomy = not self.excess or self.trace >= 2 * (self.factors**2).sum()
        bound = dual + (self.trace * self.excess if self.excess else 0) if roomy else math.inf
        errors = [
            max(abs(bound - value), abs(dual - value), np.abs(y) @ np.abs(residuals)) / scale,
            residual / (1 + np.linalg.norm(program.b)),
            self.excess / (1 + program.norms[0]),
        ]
        return Measures(float(value), dual, bound, residual, self.excess, float(np.max(errors)))


@dataclass(frozen=True, eq=False)
class DualRay:
    """Proof that no X is feasible: ``sum(y[i] * A[i])`` is semidefinite, and b.y is negative.

    If its eigenvalues dip below 0, it proves only that any feasible X has a remote trace.
    """

    y: Floats
    _program: Program = field(repr=False)

    def holds(self) -> bool:
        """Whether the ray is as described."""
        program, y = self._program, as_floats(self.y, self._program.b.shape, "y", LARGEST)
        gain = -float(program.b @ y)
        dip = gain / (REMOTE * program.natural_trace)
        is_clear = dip > ROUNDING * float(np.abs(y) @ program.norms[1:])
        return is_clear and is_below(program, np.append(0, -y), dip)

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        require(self.holds(), "y is not a ray of the dual")


@dataclass(frozen=True, eq=False)
class PrimalRay:
    """Proof that a feasible program is unbounded: an X, as `factors`, with C.X > 0 and A[i].X = 0.

    If those are not quite 0, it proves only that any feasible y is remote.
    """

    factors: Floats
    _program: Program = field(repr=False)

    def holds(self) -> bool:
        """Whether the ray is as described."""
        gain, *sums = products(self._program, self.factors) / self._program.norms
        return bool(gain > REMOTE * np.linalg.norm(sums) + ROUNDING * (self.factors**2).sum())

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        require(self.holds(), "X is not a ray of the program")
