"""Node potentials as the proof of a cheapest submodular flow.

For potentials p, an arc's reduced cost is its cost plus p at its tail less p at its head. A flow's
cost is its reduced cost less p times its boundary, the net outflow at each node. So no flow costs
less than the cheapest reduced cost within the bounds, less the most that p times a base can be.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from combopt._errors import CertificateError, quote
from combopt._exact import Array, Indices, Kind, Mask, Numbers, Rational, pack, sum_at
from combopt.certificates.deductions import DeductionCertificate
from combopt.certificates.flow import FlowCertificate
from combopt.certificates.minimum import check_minimum
from combopt.certificates.require import as_integers, as_mask, as_positions, as_rational, require
from combopt.oracles.constraints import Constraints
from combopt.oracles.evaluation import Oracle
from combopt.oracles.exchange import CrossingFamily, Routine
from combopt.oracles.graphs import Edges
from combopt.oracles.ground import Label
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


@dataclass(frozen=True, eq=False, repr=False)
class ViolatedSet:
    """Proof that no flow is feasible: the bounds force more out of a `set` than it may send.

    For a crossing family, the set and the rest of the nodes may together send less than nothing.
    If demands do not balance, the set is that of all the nodes.
    """

    mask: Mask
    _problem: FlowProblem = field(repr=False)
    _moves: RoutineProof = field(default=RoutineProof(()), repr=False)

    @property
    def set(self) -> frozenset[Label]:
        """The nodes."""
        return self._problem.edges.nodes.subset(self.mask)

    def __repr__(self) -> str:
        return f"ViolatedSet({{{quote(self._problem.edges.nodes.pick(self.mask))}}})"

    def verify(self) -> None:
        """Ask the oracle afresh, and raise `CertificateError` unless the proof holds."""
        problem, polyhedron = self._problem, self._problem.polyhedron
        mask = as_mask(self.mask, len(problem.edges.nodes))
        at_tail, at_head = mask[problem.edges.tails], mask[problem.edges.heads]
        leaving, entering = at_tail > at_head, at_tail < at_head
        if isinstance(polyhedron, CrossingFamily):
            require(mask.any() and not mask.all(), "the set is not limited")
            forced = -_limit(polyhedron.function, ~mask)
            require(forced > _limit(polyhedron.function, mask), "the set can send enough")
            return
        bounded = not (problem.no_lower & leaving).any() and not (problem.no_upper & entering).any()
        forced = problem.lower.total(leaving) - problem.upper.total(entering)
        if isinstance(polyhedron, Routine):
            x = self._moves.reached(polyhedron)
            for u, v in np.argwhere(mask[:, None] > mask).tolist():
                require(polyhedron.capacity(x, u, v) == 0, "the set could send more")
            limit = sum(x[u] for u in np.flatnonzero(mask))
        else:
            limit = _limit(polyhedron, mask)
        require(bounded and forced > limit, "the set can send enough")


def _limit(oracle: Oracle, mask: Mask) -> Rational:
    require(oracle.hard.allow(mask), "the set is not limited")
    return oracle.value(mask)


@dataclass(frozen=True, eq=False)
class EmptyRange:
    """Proof that no flow is feasible: the edge at this `index` has its bounds the wrong way."""

    index: int
    _problem: FlowProblem = field(repr=False)

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        problem = self._problem
        (at,) = as_positions([self.index], len(problem.edges), "the edge")
        bounded = not problem.no_lower[at] and not problem.no_upper[at]
        require(bounded and problem.lower[at] > problem.upper[at], "the edge can carry a flow")


@dataclass(frozen=True, eq=False, repr=False)
class UnboundedCycle:
    """Proof that a feasible problem has no cheapest flow: a negative cycle that nothing limits.

    `nodes` go round it. Step i follows the edge ``edges[i]``, `forward` or against it, or where
    that is negative, an exchange of infinite capacity.
    """

    nodes: Indices
    edges: Indices
    forward: Mask
    _problem: FlowProblem = field(repr=False)

    @property
    def cycle(self) -> tuple[Label, ...]:
        """The edges on the cycle, in order."""
        return tuple(self._problem.edges.labels(self.edges[self.edges >= 0]))

    def __repr__(self) -> str:
        return f"UnboundedCycle({quote(self.cycle)})"

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        problem, graph, cost = self._problem, self._problem.edges, 0
        nodes = as_positions(self.nodes, len(graph.nodes), "the nodes").tolist()
        edges = as_positions(np.add(self.edges, 1), len(graph) + 1, "the edges") - 1
        require(len(edges) == len(nodes) == len(self.forward), "the cycle's parts do not match")
        for a, b, edge, forward in zip(
            nodes, nodes[1:] + nodes[:1], edges, self.forward, strict=True
        ):
            if edge < 0:
                require(self._is_unlimited(a, b), "an exchange on the cycle is limited")
                continue
            ends = graph.tails[edge], graph.heads[edge]
            require(ends == ((a, b) if forward else (b, a)), "the edges do not form a cycle")
            require((problem.no_upper if forward else problem.no_lower)[edge], "an edge is limited")
            cost += int(problem.costs.numerators[edge]) * (1 if forward else -1)
        require(cost < 0, "the cycle does not lower the cost")

    def _is_unlimited(self, a: int, b: int) -> bool:
        """Whether b can send any more, if a sends as much less."""
        polyhedron = self._problem.polyhedron
        if isinstance(polyhedron, Routine):
            return polyhedron.capacity(polyhedron.base.tolist(), b, a) == math.inf
        hard = self._problem.function.hard
        return (
            a in hard.include or b in hard.exclude or ((hard.tails == b) & (hard.heads == a)).any()
        )
