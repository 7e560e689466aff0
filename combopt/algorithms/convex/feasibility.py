"""Finding a point in a convex set, or proving that the set is thin: the paper's main theorem."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from combopt._exact import Floats
from combopt.algorithms.convex.minimize import Separator
from combopt.algorithms.convex.search import Search
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.cutting_plane.engine import Engine
from combopt.algorithms.result import Result
from combopt.algorithms.run import Callback, Halt, Run, Status, read_tolerance
from combopt.certificates.convex import ThinPolytope
from combopt.certificates.dyadic import as_floats
from combopt.certificates.require import require
from combopt.oracles.convex import Box, SeparationOracle, brief, require_callable, separator_at


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FeasibilityResult(Result):
    """A point `x` of the set, or None with a `ThinPolytope` as the certificate.

    `value` is 0 with a point. Without one it is the width proved, and 0 if the set is empty.
    """

    x: Floats | None
    _separate: SeparationOracle = field(repr=False)
    _box: Box = field(repr=False)
    _allowed: float = field(repr=False)

    def verify(self) -> None:
        if self.x is not None:
            require(
                self._box.holds(as_floats(self.x, (len(self._box),), "x")), "x is out of bounds"
            )
            require(separator_at(self._separate, self.x) is None, "the oracle cuts x off")
            return
        require(self.certificate or self.status == Status.STOPPED, "there is no certificate")
        width = self.certificate.width(self._separate, self._box) if self.certificate else math.inf
        require(width <= self.value, f"the width proved is {width}")
        require(self.status == Status.STOPPED or width <= self._allowed, "the polytope is not thin")

    def _answer(self) -> dict[str, str]:
        return {
            "x": "none found; the value bounds the set's width" if self.x is None else brief(self.x)
        }


def find_feasible_point(
    separate: SeparationOracle,
    bounds: Any,
    *,
    eps: float = 1e-6,
    engine: str = "barrier",
    leverage: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    trace: bool = False,
) -> FeasibilityResult:
    """Find a point of a convex set within a box, or prove that the set is thin or empty.

    Parameters
    ----------
    separate : callable
        ``separate(x)`` gives None if x is inside, else (a, b) with ``a @ y <= b`` for every y
        inside. An inexact oracle's cut may leave x inside by a distance below `eps`.
    bounds : sequence of (lower, upper), or scipy.optimize.Bounds
        Finite on every side.
    eps : float
        The width at which to give up. Cuts that pass a distance d beyond x allow only the
        paper's width, n d ln(R / eps) for a box of radius R.
    engine, leverage, seed
        As for `cutting_plane`.
    time_limit, callback, progress, trace
        As for `minimize_submodular`.

    Returns
    -------
    FeasibilityResult

    Examples
    --------
    >>> import numpy as np
    >>> import combopt as co
    >>> def separate(x):  # a ball of radius 0.01 around (0.5, 0.5)
    ...     distance = np.linalg.norm(x - 0.5)
    ...     return None if distance <= 0.01 else (x - 0.5, (x - 0.5).sum() / 2 + 0.01 * distance)
    >>> co.find_feasible_point(separate, [(-1, 1)] * 2).x.round(1).tolist()
    [0.5, 0.5]
    """
    run, box = Run(time_limit, callback, progress, trace), Box.read(bounds)
    require_callable(separate, "separate")
    started = EngineChoice(engine, leverage, seed).start(box)
    finder = _Finder(separate, box, read_tolerance(eps, "eps"), started, run)
    with run:
        for last in Search(started, run, lambda: (finder.width, 0.0)).rounds(finder.query):
            if finder.x is not None or finder.take_stock(last):
                break
            if last:
                raise Halt("precision")
    if run.reason:
        finder.take_stock(last=True)
    found = finder.x is not None
    return FeasibilityResult(
        **run.outcome(Status.OPTIMAL if found else Status.WITHIN_TOLERANCE),
        value=0.0 if found else finder.width,
        bound=0.0,
        method=engine,
        certificate=finder.x if found else finder.polytope,
        x=finder.x,
        _separate=separate,
        _box=box,
        _allowed=finder.allowed,
    )


class _Finder:
    def __init__(
        self, separate: SeparationOracle, box: Box, eps: float, engine: Engine, run: Run
    ) -> None:
        self.separate, self.box, self.engine, self.run = separate, box, engine, run
        self.x: Floats | None = None
        self.polytope: ThinPolytope | None = None
        self.width = math.inf
        self.eps, self.slip = eps, 0.0  # how far beyond its query a cut has passed

    @property
    def allowed(self) -> float:
        """The width that ends the search."""
        radius = float(np.max(self.box.upper - self.box.lower)) / 2
        factor = len(self.box) * math.log(max(radius / self.eps, math.e))
        return max(self.eps, factor * min(self.slip, self.eps))

    def query(self, point: Floats) -> tuple[Floats, float, Separator] | None:
        self.run.oracle_calls += 1
        half_space = separator_at(self.separate, point)
        if half_space is None:
            self.x = point
            return None
        normal, offset = half_space
        depth = float(normal @ point) - offset
        self.slip = max(self.slip, -depth / (float(np.linalg.norm(normal)) or 1))
        # The engine is spared an inexact cut's slip. The certificate has the true offset.
        return normal, max(depth, 0), Separator(point, normal, offset)

    def take_stock(self, last: bool) -> bool:
        """Whether the engine's multipliers prove a width of at most `allowed`."""
        multipliers = self.engine.multipliers()
        if not len(multipliers.cuts):
            return False
        normals = np.array([cut.normal for cut in multipliers.cuts])
        order = np.argsort(-multipliers.weights * np.linalg.norm(normals, axis=1), kind="stable")
        cuts, weights = [multipliers.cuts[k] for k in order], multipliers.weights[order]
        asked = [cut.payload if isinstance(cut.payload, Separator) else None for cut in cuts]
        polytope = ThinPolytope(
            normals[order],
            np.array([(own or cut).offset for own, cut in zip(asked, cuts, strict=True)]),
            weights / weights[0],
            np.array([own.point if own else np.full(len(self.box), np.nan) for own in asked]),
        )
        residual = polytope.multipliers @ polytope.normals
        spread = polytope.multipliers @ polytope.offsets - self.box.least(residual, 0 * residual)
        if last or spread <= self.allowed * np.linalg.norm(polytope.normals[0]):
            answers = {own.point.tobytes(): (own.normal, own.offset) for own in asked if own}
            width = max(polytope.width(lambda x: answers[x.tobytes()], self.box), 0.0)
            if width < self.width:
                self.width, self.polytope = width, polytope
        return self.width <= self.allowed
