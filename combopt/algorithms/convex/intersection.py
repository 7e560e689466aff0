"""A linear objective over the intersection of two convex sets: the front function."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from combopt._errors import InfeasibleError, require_choice
from combopt._exact import Floats
from combopt.algorithms.convex.dual import Mixture
from combopt.algorithms.convex.splitting import Answers, Splitting, mean_points
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.result import Result
from combopt.algorithms.run import Callback, Halt, Run, Status, read_tolerance
from combopt.certificates.require import require, require_close
from combopt.certificates.supports import MixtureCertificate, Separation, TwoSets
from combopt.oracles.convex import brief, read_vector, require_callable
from combopt.oracles.convex_sets import LinearOracle

MARGIN = 1000  # by which the regularization's own error stays under the tolerance


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConvexIntersectionResult(Result):
    """A point `x` of the first set and `y` of the second, a `distance` apart.

    `value` is the objective halfway between them, and so may exceed `bound` a little.
    """

    x: Floats
    y: Floats
    distance: float
    _problem: TwoSets = field(repr=False)
    _tol: float = field(repr=False)

    def verify(self) -> None:
        (x, y), bound = self.certificate.check(self._problem)
        radius, c = self._problem.radius, self._problem.c
        value, distance = c @ (x + y) / 2, np.linalg.norm(x - y)
        require_close([self.x, self.y], [x, y], radius, "the points")
        require_close(self.distance, distance, radius, "the distance")
        require_close([self.value, self.bound], [value, bound], radius * abs(c).sum(), "the values")
        closed = max(self.gap, self.distance) <= self._tol
        require(self.status == Status.STOPPED or closed, "the gap or the distance exceeds tol")
        require(self.status != Status.OPTIMAL, "floats prove no optimum")

    def _answer(self) -> dict[str, str]:
        return {"x": brief(self.x), "y": brief(self.y), "distance": f"{self.distance:.3g}"}


def maximize_over_intersection(
    c: Any,
    first: LinearOracle,
    second: LinearOracle,
    radius: float,
    *,
    method: str = "auto",
    tol: float = 1e-6,
    engine: str = "barrier",
    leverage: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    trace: bool = False,
) -> ConvexIntersectionResult:
    """Maximize ``c @ x`` over two convex sets at once, given a way to do so over each alone.

    Parameters
    ----------
    c : vector
    first, second : callable
        Each takes a direction, and returns a point of its set that is furthest along it.
    radius : float
        Both sets lie within this distance of the origin.
    method : {"auto", "split", "regularized"}
        "split", which "auto" takes, searches for the best way to share c between the sets.
        "regularized" is Lee, Sidford and Wong's smoother dual, in three times the variables.
    tol : float
        The absolute gap, and the distance between the two points, at which to stop.
    engine, leverage, seed
        As for `cutting_plane`.
    time_limit, callback, progress, trace
        As for `minimize_submodular`.

    Returns
    -------
    ConvexIntersectionResult

    Raises
    ------
    InfeasibleError
        If the sets are disjoint. Its certificate has a `direction` that separates them.

    Examples
    --------
    >>> import combopt as co
    >>> disc, strip = co.BallOracle([0, 0], 5), co.BoxOracle([(-3, 3), (-9, 9)])
    >>> co.maximize_over_intersection([1, 1], disc, strip, radius=10).x.round(4).tolist()
    [3.0, 4.0]
    """
    run, choice = Run(time_limit, callback, progress, trace), EngineChoice(engine, leverage, seed)
    require_choice("method", method, ("auto", "split", "regularized"))
    require_callable(first, "first")
    require_callable(second, "second")
    problem = TwoSets(read_vector(c, "c"), first, second, read_tolerance(radius, "radius"))
    tol = read_tolerance(tol, "tol")

    def maximize(a: Floats, b: Floats) -> tuple[Floats, Floats]:
        run.oracle_calls += 2
        x, y = problem.answers(np.array([a, b]))
        return x, y

    strength = MARGIN * radius * (1 + float(np.linalg.norm(problem.c))) / tol
    search = Splitting(problem.c, maximize, radius, strength if method == "regularized" else None)
    error, value, best = math.inf, -math.inf, None

    def standing() -> tuple[float, float]:
        return value, search.bound

    with run:
        for mixture in search.mixtures(choice, run, standing):
            x, y = mean_points(mixture)
            halfway = float(problem.c @ (x + y) / 2)
            if (own := max(abs(search.bound - halfway), float(np.linalg.norm(x - y)))) < error:
                error, value, best = own, halfway, mixture
            if own <= tol / 2:
                best = mixture
                break
            if mixture.binds:
                _require_overlap(problem, mixture, run)
        else:
            raise Halt("precision")

    assert search.best is not None
    answers = [each.witness for each in best.tangents] if best else [search.best]
    shares = best.shares if best else np.ones(1)
    certificate = MixtureCertificate(_directions(answers), shares, _directions([search.best])[0])
    (x, y), bound = certificate.check(problem)
    run.oracle_calls += 2 * len(shares) + 2
    value, distance = float(problem.c @ (x + y) / 2), float(np.linalg.norm(x - y))
    require(run.reason or max(abs(bound - value), distance) <= tol, "an oracle changed its answer")
    return ConvexIntersectionResult(
        **run.outcome(Status.WITHIN_TOLERANCE),
        value=value,
        bound=bound,
        method="regularized" if method == "regularized" else "split",
        certificate=certificate,
        x=x,
        y=y,
        distance=distance,
        _problem=problem,
        _tol=tol,
    )


def _directions(answers: list[Answers]) -> Floats:
    return np.array([each.directions for each in answers])


def _require_overlap(problem: TwoSets, mixture: Mixture, run: Run) -> None:
    """If the bound falls without end, the shift that lowers it separates the sets."""
    shift = mixture.best.point[: len(problem.c)]
    separation = Separation(shift / (np.linalg.norm(shift) or 1), problem)
    run.oracle_calls += 2
    if separation.holds():
        message = f"the two sets are disjoint: {brief(separation.direction)} separates them"
        raise InfeasibleError(message, separation)
