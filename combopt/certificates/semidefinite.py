"""Proofs for semidefinite programs, checked in float64.

X comes as factors, and so is semidefinite. A bound on an eigenvalue is checked by factorizing,
which no eigenvalue can hide from as it can from an iterative method.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from combopt._exact import Array, Floats
from combopt.certificates.dyadic import as_floats
from combopt.certificates.require import require
from combopt.oracles.semidefinite import Program

DENSE_UP_TO = 2500  # the order at which a dense factorization is still the quicker
ROUNDING = 2**-47  # of a factorization, relative to the sum of each row's terms
# A ray computed in floats is exact only for nearby data. Each of its sums may be off by this share
# of its own terms, so that no large entry excuses an error among small ones.
RAY_ERROR = 1e-9
RAY_GAIN = 1e-6  # the share of its own terms that its objective must keep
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


def is_below(program: Program, coefficients: Floats, ceilings: Array) -> bool:
    """Whether this combination of C and the A[i] is below the diagonal matrix of `ceilings`."""
    from scipy.linalg.lapack import dpotrf
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.linalg import splu

    places, shape = (program.rows, program.columns), (program.order,) * 2
    combination = coo_array((program.entries @ coefficients, places), shape)
    rest = diags_array(ceilings + np.finfo(float).tiny ** 0.5) - combination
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
    infeasibility: float  # the least that X alone meets

    def claims(self, tol: float) -> dict[str, float]:
        """What a result may say. Short of `tol`, only feasible points give a value or a bound."""
        return {
            "value": self.value if self.infeasibility <= tol else -math.inf,
            "bound": self.bound if self.error <= tol or not self.dual_residual else math.inf,
            "dual_value": self.dual_value,
            "primal_residual": self.primal_residual,
            "dual_residual": self.dual_residual,
        }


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
        terms = abs(program.entries) @ np.append(1, np.abs(y))
        ceilings = self.excess + ROUNDING * np.bincount(program.rows, terms, program.order)
        require(is_below(program, np.append(1, -y), ceilings), "an eigenvalue exceeds its bound")
        residuals, dual = sums - program.b, float(program.b @ y)
        residual, scale = float(np.linalg.norm(residuals)), 1 + abs(value)
        roomy = not self.excess or self.trace >= 2 * (self.factors**2).sum()
        bound = dual + (self.trace * self.excess if self.excess else 0) if roomy else math.inf
        errors = [
            max(abs(bound - value), abs(dual - value), np.abs(y) @ np.abs(residuals)) / scale,
            (np.abs(residuals) / (1 + np.abs(program.b))).max(initial=0),
            self.excess / (1 + program.norms[0]),
        ]
        return Measures(
            float(value),
            dual,
            bound,
            residual,
            self.excess,
            float(np.max(errors)),
            float(errors[1]),
        )


@dataclass(frozen=True, eq=False)
class DualRay:
    """Proof that no X is feasible: ``sum(y[i] * A[i])`` is semidefinite, and b.y is negative."""

    y: Floats
    _program: Program = field(repr=False)

    def holds(self) -> bool:
        """Whether the ray is as described."""
        program, y = self._program, as_floats(self.y, self._program.b.shape, "y", LARGEST)
        terms = (abs(program.entries) @ np.append(0, np.abs(y))) * (program.rows == program.columns)
        ceilings = RAY_ERROR * np.bincount(program.rows, terms, program.order)
        gains = -(program.b @ y) > RAY_GAIN * (np.abs(program.b) @ np.abs(y))
        return bool(gains) and is_below(program, np.append(0, -y), ceilings)

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        require(self.holds(), "y is not a ray of the dual")


@dataclass(frozen=True, eq=False)
class PrimalRay:
    """Proof that a feasible program is unbounded: `factors` of an X with C.X > 0 and A[i].X = 0."""

    factors: Floats
    _program: Program = field(repr=False)

    def holds(self) -> bool:
        """Whether the ray is as described."""
        program, sums = self._program, products(self._program, self.factors)
        lengths = np.linalg.norm(self.factors, axis=1)
        terms = (lengths[program.rows] * lengths[program.columns]) @ abs(program.entries)
        return bool(
            sums[0] > RAY_GAIN * terms[0] and (abs(sums[1:]) <= RAY_ERROR * terms[1:]).all()
        )

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        require(self.holds(), "X is not a ray of the program")
