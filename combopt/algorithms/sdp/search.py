"""Minimizing the paper's f_K: b.y, plus K times any positive eigenvalue of C - sum(y[i] * A[i]).

That is the dual of the program with a trace of at most K, and its tangents come from matrices of
rank one. The multipliers that level them mix those into X. K and y's box grow while they bind.
"""

import math
from dataclasses import replace

import numpy as np

from combopt._errors import CertificateError, InfeasibleError, UnboundedError
from combopt._exact import Floats, Mask
from combopt.algorithms.convex.dual import BINDING, GROWTH, MAX_GROWTHS, Mixture, descend
from combopt.algorithms.convex.search import Tangent
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.run import Halt, Run
from combopt.algorithms.sdp.spectrum import Eigenpair, Spectrum
from combopt.certificates.semidefinite import DualRay, Measures, PrimalDual, PrimalRay
from combopt.oracles.convex import Box
from combopt.oracles.semidefinite import Program

FIRST_REACH = 10  # of y, and of the trace over the root of the order, in their natural units
AIM = 0.25  # the share of the tolerance that the search aims for
ROOM = 2.5  # times K is the trace up to which a bound is claimed, if y is not quite feasible
SLACK = 0.02  # the share of the present gap that an eigenvalue's error may cost


class DualSearch:
    """`solve` leaves a `confirmed` pair, or if it halts, the best one found for `checked`."""

    def __init__(self, program: Program, tol: float, choice: EngineChoice, run: Run) -> None:
        self.program, self.tol, self.choice, self.run = program, tol, choice, run
        self.spectrum, self.norms = Spectrum(program, choice.seed), program.norms
        self.trace = self.first_trace = FIRST_REACH * program.order**0.5 * program.natural_trace
        self.reach = FIRST_REACH * self.norms[0] / self.norms[1:]
        self.gap = self.error = math.inf
        self.value = -math.inf
        self.feasible: Tangent | None = None  # the best y that leaves no positive eigenvalue
        self.best: tuple[Mixture, float] | None = None  # with its K
        self.confirmed: tuple[PrimalDual, Measures] | None = None
        self.first = self.tangent(0 * program.b)

    def tangent(self, y: Floats) -> Tangent:
        """The witness is the eigenpair. It counts only where the eigenvalue is positive."""
        self.run.oracle_calls += 1
        accuracy = min(SLACK * self.gap / self.trace, 1e-3 * self.norms[0])
        pair, b = self.spectrum.top(y, accuracy), self.program.b
        weight = self.trace * (pair.value > 0)
        tangent = Tangent(y, float(b @ y + weight * pair.value), b - weight * pair.forms[1:], pair)
        if pair.value + pair.error <= 0 and tangent.value < self.standing()[1]:
            self.feasible = tangent
        return tangent

    def standing(self) -> tuple[float, float]:
        return self.value, self.feasible.value if self.feasible else math.inf

    def solve(self) -> None:
        """Search until the tolerance is met, or raise the error that a ray proves."""
        for _ in range(2 * MAX_GROWTHS):
            box, self.gap = Box(-self.reach, self.reach), math.inf
            for mixture in descend(self.tangent, box, self.choice, self.run, self.standing):
                self.gap = max(mixture.gap, 0)
                if self.is_close(mixture) and self.is_confirmed():
                    return
                if (trace_binds := self.trace_binds(mixture)) or mixture.binds:
                    break
            self.require_no_ray(mixture, trace_binds)
            if not trace_binds and not mixture.binds:
                break
            # A trace too small for any feasible X shows only as a box that binds.
            self.trace *= GROWTH if trace_binds or _shares(mixture).sum() > 1 / 2 else 1
            self.reach = self.reach * (GROWTH if mixture.binds else 1)
        raise Halt("precision")

    def trace_binds(self, mixture: Mixture) -> bool:
        """Each growth waits longer, so that X is a good ray if the growth never ends."""
        penalty, gap = self.trace * mixture.best.witness.value, max(mixture.gap, 0)
        return bool(
            penalty > gap * BINDING * (1 if mixture.last else self.trace / self.first_trace)
        )

    def is_close(self, mixture: Mixture) -> bool:
        """Keep the mixture if it is the best. Growing either limit must be worth at most tol."""
        shares, residual = _shares(mixture), mixture.slope
        value = self.trace * float(shares @ [each.witness.forms[0] for each in mixture.tangents])
        excess = max(mixture.best.witness.value + mixture.best.witness.error, 0)
        gaps = abs(mixture.best.value - value), self.trace * excess, self.reach @ np.abs(residual)
        infeasibility = float((np.abs(residual) / (1 + np.abs(self.program.b))).max(initial=0))
        error = max(
            max(gaps) / (1 + abs(value)),
            infeasibility,
            excess / (1 + self.norms[0]),
        )
        is_close = bool(error <= AIM * self.tol)
        if error < self.error or is_close:
            self.error, self.best = error, (mixture, self.trace)
            self.value = value if infeasibility <= self.tol else -math.inf
        return is_close

    def is_confirmed(self) -> bool:
        """Whether the checker agrees. If Lanczos has missed an eigenvalue, it is used no more."""
        pair = self.checked()
        self.confirmed = pair if pair[1].error <= self.tol else None
        return self.confirmed is not None

    def checked(self) -> tuple[PrimalDual, Measures]:
        """The best pair and its measures. A feasible y is preferred: its bound is absolute."""
        factors, trace, candidates = np.zeros((self.program.order, 0)), self.trace, [self.first]
        if self.best is not None:
            mixture, trace = self.best
            factors, candidates = _factors(mixture, trace, self.program.order), [mixture.best]
        pairs = [
            self.paired(factors, each, trace) for each in filter(None, [self.feasible, *candidates])
        ]
        good = (pair for pair in pairs if pair[1].error <= self.tol)
        return next(good, pairs[0])

    def paired(
        self, factors: Floats, tangent: Tangent, trace: float
    ) -> tuple[PrimalDual, Measures]:
        pair: Eigenpair = tangent.witness
        certificate = PrimalDual(
            factors, tangent.point, max(pair.value + pair.error, 0.0), ROOM * trace
        )
        try:
            return certificate, certificate.measure(self.program)
        except CertificateError:
            self.spectrum.iterative, self.feasible = False, None
            excess = max(self.spectrum.top(tangent.point, 0).value, 0.0)
            certificate = replace(certificate, excess=excess)
            return certificate, certificate.measure(self.program)

    def require_no_ray(self, mixture: Mixture, trace_binds: bool) -> None:
        program = self.program
        y = mixture.best.point
        for kept in _leading(np.abs(y) * self.norms[1:]) if mixture.binds else ():
            if (dual := DualRay(y * kept, program)).holds():
                raise InfeasibleError("no semidefinite X satisfies the constraints", dual)
        if not trace_binds:
            return
        factors = _factors(mixture, 1, program.order)
        for kept in _leading((factors**2).sum(axis=1)):
            if (ray := PrimalRay(factors * kept[:, None], program)).holds():
                # With no objective, the search ends in a feasible X or in the other ray.
                aimless = program.entries.multiply(np.arange(len(program.b) + 1) > 0).tocsr()
                DualSearch(
                    replace(program, entries=aimless), self.tol, self.choice, self.run
                ).solve()
                raise UnboundedError("the objective grows without limit", ray)


def _leading(sizes: Floats) -> list[Mask]:
    """The entries that may belong to a ray. The others are left over from a solution near 0."""
    return [sizes >= share * sizes.max(initial=0) for share in (0, 1e-7, 1e-3)]


def _shares(mixture: Mixture) -> Floats:
    """The weight of each eigenvector in X over K. The rest of the weight is on X = 0."""
    return np.where([each.witness.value > 0 for each in mixture.tangents], mixture.shares, 0)


def _factors(mixture: Mixture, trace: float, order: int) -> Floats:
    """A matrix V with X = V V^T, in as few columns as X's rank."""
    columns = np.zeros((order, len(mixture.tangents)))
    for column, share, tangent in zip(columns.T, _shares(mixture), mixture.tangents, strict=True):
        column[tangent.witness.support] = (trace * share) ** 0.5 * tangent.witness.vector
    directions, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray((directions * lengths)[:, lengths > 2**-30 * lengths.max()])
