"""Minimizing a convex function that is known by its subgradients."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from combopt._errors import InfeasibleError, InputError
from combopt._exact import Floats
from combopt.algorithms.convex.scipy_method import also_a_scipy_method
from combopt.algorithms.convex.search import Descent, Search, Tangent
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.cutting_plane.engine import Engine
from combopt.algorithms.result import Result
from combopt.algorithms.run import Callback, Halt, Run, Status, read_tolerance
from combopt.certificates.convex import EmptyBox, TangentCertificate, Weighted
from combopt.certificates.dyadic import as_floats
from combopt.certificates.require import require
from combopt.oracles.convex import (
    Box,
    SeparationOracle,
    SubgradientOracle,
    brief,
    require_callable,
    separator_at,
    tangent_at,
)

# A tangent may pass this far above a value, relative to the terms of both, by rounding alone.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConvexResult(Result):
    """A minimizer `x` of a convex function, or None if it stopped before any point was feasible."""

    x: Floats | None
    _oracle: SubgradientOracle = field(repr=False)
    _separate: SeparationOracle | None = field(repr=False)
    _box: Box = field(repr=False)
    _tol: float = field(repr=False)

    def verify(self) -> None:
        value = math.inf
        if self.x is not None:
            require(
                self._box.holds(as_floats(self.x, (len(self._box),), "x")), "x is out of bounds"
            )
            inside = self._separate is None or separator_at(self._separate, self.x) is None
            require(inside, "x breaks a constraint")
            value = tangent_at(self._oracle, self.x)[0]
        require(math.isclose(value, self.value, rel_tol=1e-12), f"x has the value {value}")
        bound = self.certificate.bound(self._oracle, self._separate, self._box)
        require(bound >= float(self.bound) - 1e-12 * abs(bound), f"the bound proved is {bound}")
        require(self.status == Status.STOPPED or value - bound <= self._tol, "the gap exceeds tol")
        require(self.status != Status.OPTIMAL or value <= bound, "there is a gap")

    def _answer(self) -> dict[str, str]:
        return {"x": "none found" if self.x is None else brief(self.x)}


@also_a_scipy_method
def minimize_convex(
    oracle: SubgradientOracle,
    bounds: Any,
    *,
    separate: SeparationOracle | None = None,
    tol: float = 1e-6,
    engine: str = "barrier",
    leverage: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    trace: bool = False,
) -> ConvexResult:
    """Minimize a convex function, smooth or not, over a box and perhaps a convex set.

    It takes O(n log(1/tol)) oracle calls. It can also be given to ``scipy.optimize.minimize``
    as `method`, with `jac`, `bounds` and any convex inequality `constraints`.

    Parameters
    ----------
    oracle : callable
        ``oracle(x) -> (value, subgradient)``. It is called only at feasible points.
    bounds : sequence of (lower, upper), or scipy.optimize.Bounds
        Finite on every side.
    separate : callable, optional
        ``separate(x)`` gives None if x is feasible, else (a, b) with ``a @ y <= b`` for every
        feasible y. The feasible set must have some volume.
    tol : float
        The absolute gap at which to stop.
    engine, leverage, seed
        As for `cutting_plane`.
    time_limit, callback, progress, trace
        As for `minimize_submodular`.

    Returns
    -------
    ConvexResult

    Raises
    ------
    InputError
        If an answer is malformed, or two answers contradict convexity.
    InfeasibleError
        If the cuts leave nothing of the box.

    Examples
    --------
    >>> import numpy as np
    >>> import combopt as co
    >>> result = co.minimize_convex(lambda x: (abs(x - 0.5).sum(), np.sign(x - 0.5)), [(-1, 1)] * 3)
    >>> result.x.round(4).tolist(), result.gap <= 1e-6
    ([0.5, 0.5, 0.5], True)
    """
    run, box = Run(time_limit, callback, progress, trace), Box.read(bounds)
    require_callable(oracle, "oracle")
    require_callable(oracle if separate is None else separate, "separate")
    started = EngineChoice(engine, leverage, seed).start(box)
    solver = _Minimizer(oracle, separate, box, read_tolerance(tol, "tol"), started, run)
    with run:
        for last in Search(started, run, solver.standing).rounds(solver.query):
            if solver.take_stock():
                break
            if last:
                raise Halt("precision")
    if run.reason:
        solver.take_stock()
    certificate, bound = solver.checked()
    best, value = solver.descent.best, solver.descent.value
    return ConvexResult(
        **run.outcome(Status.OPTIMAL if value <= bound else Status.WITHIN_TOLERANCE),
        value=value,
        bound=min(bound, value),
        method=engine,
        certificate=certificate,
        x=None if best is None else best.point,
        _oracle=oracle,
        _separate=separate,
        _box=box,
        _tol=tol,
    )


@dataclass(frozen=True, eq=False)
class Separator:
    """A constraint's cut ``normal @ y <= offset``, given at `point`."""

    point: Floats
    normal: Floats
    offset: float


def weighted(answers: list[Any], weights: Floats, size: int) -> Weighted:
    """The points at which the answers were given, with their weights."""
    return Weighted(np.reshape([each.point for each in answers], (len(answers), size)), weights)


class _Minimizer:
    def __init__(
        self,
        oracle: SubgradientOracle,
        separate: SeparationOracle | None,
        box: Box,
        tol: float,
        engine: Engine,
        run: Run,
    ) -> None:
        self.oracle, self.separate, self.box, self.tol = oracle, separate, box, tol
        self.engine, self.run = engine, run
        self.descent = Descent()
        self.previous: Tangent | None = None
        self.bound = -math.inf  # in floats; `checked` gives the true one
        self.proof: tuple[list[Tangent], Floats, list[Separator], Floats]
        self.proof = [], np.zeros(0), [], np.zeros(0)
        self._checked: tuple[TangentCertificate, float] | None = None

    def standing(self) -> tuple[float, float]:
        return self.descent.value, min(self.bound, self.descent.value)

    def query(self, point: Floats) -> tuple[Floats, float, Any]:
        self.run.oracle_calls += 1
        half_space = self.separate and separator_at(self.separate, point)
        if half_space:
            normal, offset = half_space
            return normal, float(normal @ point) - offset, Separator(point, normal, offset)
        tangent = Tangent(point, *tangent_at(self.oracle, point))
        for other in filter(None, (self.previous, self.descent.best)):
            self.require_below(tangent, other)
            self.require_below(other, tangent)
        if self.previous is None:
            self.consider([tangent], np.ones(1), [], np.zeros(0))
        self.previous = tangent
        return self.descent.cut(tangent)

    def require_below(self, tangent: Tangent, other: Tangent) -> None:
        excess = tangent.at(other.point) - other.value
        if excess <= self.tol:
            return
        terms = np.abs(tangent.slope) @ (np.abs(tangent.point) + np.abs(other.point))
        if excess > ROUNDING * (terms + abs(tangent.value) + abs(other.value)):
            raise InputError(
                f"the function is not convex, or a subgradient is wrong: the tangent at "
                f"{brief(tangent.point)} is {excess:.3g} above the value at {brief(other.point)}"
            )

    def take_stock(self) -> bool:
        """Raise the bound by the engine's multipliers. Returns whether it is proved good enough."""
        multipliers, best = self.engine.multipliers(), self.descent.best
        (tangents, shares), (cuts, prices) = multipliers.on(Tangent), multipliers.on(Separator)
        if best is None:
            self.require_feasible(cuts, prices)
            return False
        for tangent in tangents:
            self.require_below(tangent, best)
        for cut in cuts:
            excess = cut.normal @ best.point - cut.offset
            if excess > self.tol + ROUNDING * np.abs(cut.normal) @ np.abs(best.point):
                raise InputError(
                    f"the feasible set is not convex, or a cut is wrong: the cut given at "
                    f"{brief(cut.point)} excludes {brief(best.point)}, which was accepted"
                )
        if tangents:
            self.consider(tangents, shares / shares.sum(), cuts, prices / shares.sum())
        return best.value - self.bound <= self.tol and best.value - self.checked()[1] <= self.tol

    def consider(
        self, tangents: list[Tangent], shares: Floats, cuts: list[Separator], prices: Floats
    ) -> None:
        origin = tangents[-1].point
        heights = [each.at(origin) for each in tangents]
        heights += [float(each.normal @ origin) - each.offset for each in cuts]
        slopes = [each.slope for each in tangents] + [each.normal for each in cuts]
        weights = np.append(shares, prices)
        bound = float(weights @ heights) + self.box.least(weights @ np.array(slopes), origin)
        if bound > self.bound:
            self.bound, self.proof = bound, (tangents, shares, cuts, prices)
            self._checked = None

    def checked(self) -> tuple[TangentCertificate, float]:
        """The certificate, and the bound that its checker finds from the answers already given."""
        if self._checked is None:
            tangents, shares, cuts, prices = self.proof
            size = len(self.box)
            proof = TangentCertificate(
                weighted(tangents, shares, size), weighted(cuts, prices, size)
            )
            slopes = {each.point.tobytes(): (each.value, each.slope) for each in tangents}
            normals = {each.point.tobytes(): (each.normal, each.offset) for each in cuts}
            bound = proof.bound(
                lambda x: slopes[x.tobytes()], lambda x: normals[x.tobytes()], self.box
            )
            self._checked = proof, bound
        return self._checked

    def require_feasible(self, cuts: list[Separator], prices: Floats) -> None:
        if self.separate is None or not cuts:
            return
        normal = prices @ np.array([cut.normal for cut in cuts])
        excess = self.box.least(normal, 0 * normal) - prices @ [cut.offset for cut in cuts]
        if excess > ROUNDING * (prices @ [abs(cut.offset) for cut in cuts]):
            certificate = EmptyBox(weighted(cuts, prices, len(self.box)), self.separate, self.box)
            certificate.verify()
            raise InfeasibleError(
                "no point within the bounds satisfies the constraints", certificate
            )
