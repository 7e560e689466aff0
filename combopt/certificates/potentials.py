"""Node potentials as the proof of a cheapest submodular flow.

For potentials p, an arc's reduced cost is its cost plus p at its tail less p at its head. A flow's
cost is its reduced cost less p times its boundary, the net outflow at each node. So no flow costs
less than the cheapest reduced cost within the bounds, less the most that p times a base can be.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from combopt._errors import CertificateError
from combopt._exact import Array, Kind, Mask, Numbers, Rational, pack, sum_at
from combopt.certificates.deductions import DeductionCertificate
from combopt.certificates.flow import FlowCertificate
from combopt.certificates.minimum import check_minimum
from combopt.certificates.require import as_integers, as_mask, as_positions, as_rational, require
from combopt.oracles.constraints import Constraints
from combopt.oracles.evaluation import Oracle
from combopt.oracles.exchange import CrossingFamily, Routine
from combopt.oracles.graphs import Edges
from combopt.oracles.modular import less_modular

OVER_LIMIT = "the net outflow of some set may exceed its limit"


@dataclass(frozen=True, eq=False)
class FlowProblem:
    """Minimize the cost of a flow whose boundary lies in the `polyhedron`.

    `lower` and `upper` have one denominator, and are 0 where `no_lower` and `no_upper` lift them.
    """

    edges: Edges
    costs: Numbers
    lower: Numbers
    upper: Numbers
    no_lower: Mask
    no_upper: Mask
    polyhedron: Oracle | CrossingFamily | Routine

    @property
    def kind(self) -> Kind:
        """The type in which amounts of flow are reported."""
        own = self.polyhedron
        values = own.base.kind if isinstance(own, Routine) else self.function.kind
        return max(self.lower.kind, self.upper.kind, values)

    @property
    def function(self) -> Oracle:
        """The function that limits the sets, unless a `Routine` stands in for it."""
        assert not isinstance(self.polyhedron, Routine)
        return self.polyhedron if isinstance(self.polyhedron, Oracle) else self.polyhedron.function


@dataclass(frozen=True, eq=False, repr=False)
class SlackProof:
    """For a set function: less the boundary it is least on `tightest`, and not negative there."""

    tightest: Mask
    minimum: FlowCertificate | DeductionCertificate

    def __repr__(self) -> str:
        return repr(self.minimum)

    def check(self, oracle: Oracle, x: Numbers, potentials: Array) -> None:
        """Raise `CertificateError` unless x is within every limit."""
        slack = less_modular(oracle, x)
        evidence = check_minimum(slack, Constraints(), self.tightest, self.minimum, None)
        require(evidence.bound >= 0, OVER_LIMIT)


@dataclass(frozen=True, eq=False, repr=False)
class CrossingProof:
    """For a crossing family: the boundary is feasible, and the potentials can gain nothing.

    `cuts` bound the sets that part node 0 from each other node, one way and then the other. For
    each two nodes, a row of `tight` holds the one with the higher potential and not the other.
    """

    cuts: tuple[FlowCertificate, ...]
    tight: Mask

    def __repr__(self) -> str:
        return f"<{len(self.cuts):,} flows and {len(self.tight):,} tight sets>"

    def check(self, family: CrossingFamily, x: Numbers, potentials: Array) -> None:
        """Raise `CertificateError` unless x is a base, and a best one for the potentials."""
        slack, size = less_modular(family.function, x), len(x)
        pairs = [pair for v in range(1, size) for pair in ((0, v), (v, 0))]
        require(len(self.cuts) == len(pairs), "some pair of nodes has no proof")
        for (u, v), cut in zip(pairs, self.cuts, strict=True):
            rules = Constraints.union([Constraints(np.array([u]), np.array([v])), slack.hard])
            require(cut.check(slack, rules, 0).bound >= 0, OVER_LIMIT)
        parted = np.zeros((size, size), dtype=bool)
        for row in self.tight:
            is_limited = slack.hard.allow(as_mask(row, size))
            require(is_limited and slack.value(row) == 0, "a set is not tight")
            parted |= row[:, None] > row
        require(parted[potentials[:, None] > potentials].all(), "an exchange could still gain")


@dataclass(frozen=True, eq=False, repr=False)
class RoutineProof:
    """For an `ExchangeOracle`, on whose word it rests: `moves` (u, v, t) from its base onwards."""

    moves: tuple[tuple[int, int, Rational], ...]

    def __repr__(self) -> str:
        return f"<{len(self.moves):,} exchanges, resting on the user's exchange routine>"

    def reached(self, routine: Routine) -> list[Rational]:
        """The base that the moves lead to."""
        x = routine.base.tolist()
        require(all(len(move) == 3 for move in self.moves), "an exchange is malformed")
        for u, v, amount in self.moves:
            as_positions(np.array([u, v]), len(x), "an exchange")
            fits = u != v and 0 <= as_rational(amount, "an amount") <= routine.capacity(x, u, v)
            require(fits, "an exchange exceeds its capacity")
            x[u], x[v] = x[u] + amount, x[v] - amount
        return x

    def check(self, routine: Routine, x: Numbers, potentials: Array) -> None:
        """Raise `CertificateError` unless x is a base, and a best one for the potentials."""
        point = self.reached(routine)
        require(point == x.tolist(), "the exchanges do not lead to the boundary")
        for u, v in np.argwhere(potentials[:, None] > potentials).tolist():
            require(routine.capacity(point, u, v) == 0, "an exchange could still gain")


@dataclass(frozen=True, eq=False, repr=False)
class PotentialCertificate:
    """`potentials`, over the costs' denominator, and a proof that the `boundary` is feasible."""

    potentials: Array
    boundary: SlackProof | CrossingProof | RoutineProof | None

    def __repr__(self) -> str:
        return f"<PotentialCertificate: {len(self.potentials):,} potentials, {self.boundary!r}>"


def check_flow(
    problem: FlowProblem, flow: Numbers | None, certificate: PotentialCertificate
) -> tuple[Rational | float, Rational | float]:
    """The cost of a feasible flow, or infinity without one, and the bound that is proved."""
    require(isinstance(certificate, PotentialCertificate), "this is no certificate for a flow")
    edges, polyhedron, proof = problem.edges, problem.polyhedron, certificate.boundary
    p = as_integers(certificate.potentials, len(edges.nodes), "the potentials").astype(object)
    value: Rational | float = math.inf
    most: Rational | float = math.inf if p.any() else 0
    if flow is not None:
        x = _boundary(problem, flow)
        value = flow.dot(problem.costs.numerators) / Fraction(problem.costs.denominator)
        kinds = {SlackProof: Oracle, RoutineProof: Routine, CrossingProof: CrossingFamily}
        if proof is None or not isinstance(polyhedron, kinds.get(type(proof), ())):
            raise CertificateError("nothing proves that the boundary is feasible")
        proof.check(polyhedron, x, p)  # type: ignore[arg-type]
        most = x.dot(p)
    if isinstance(polyhedron, Oracle):
        most = _support(polyhedron, p)
    reduced = problem.costs.numerators + p[edges.tails] - p[edges.heads]
    up, down = reduced < 0, reduced > 0
    if most == math.inf or (problem.no_upper & up).any() or (problem.no_lower & down).any():
        return value, -math.inf
    least = problem.upper.dot(reduced * up) + problem.lower.dot(reduced * down)
    return value, Fraction(least - most) / problem.costs.denominator


def _boundary(problem: FlowProblem, flow: Numbers) -> Numbers:
    edges = problem.edges
    require(len(flow) == len(edges), "the flow is not on this graph's edges")
    above, below = flow + problem.lower.scaled(-1), flow + problem.upper.scaled(-1)
    require(((above.numerators >= 0) | problem.no_lower).all(), "the flow is under a lower bound")
    require(((below.numerators <= 0) | problem.no_upper).all(), "the flow exceeds a capacity")
    out, back = (
        sum_at(len(edges.nodes), end, flow.numerators) for end in (edges.tails, edges.heads)
    )
    return Numbers(pack(out - back), flow.denominator)


def _support(oracle: Oracle, p: Array) -> Rational | float:
    """The most that p times a base can be: each step down in p, times the set above it."""
    order = np.argsort(-p, kind="stable")
    stops = np.flatnonzero(np.diff(p[order])) + 1
    if not len(stops):
        return 0
    if oracle.hard and not all(oracle.hard.allow(p > p[order[stop]]) for stop in stops):
        return math.inf
    return oracle.chain(order, stops).values.dot(p[order[stops - 1]] - p[order[stops]])
