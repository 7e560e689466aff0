"""The Fujishige-Wolfe algorithm, on a problem that shrinks as exact deductions settle it.

The base of least norm is negative exactly on the minimal minimizer. Wolfe's algorithm approaches
it through hulls of a few greedy vertices. On a ring family the base polyhedron also has a ray
for each arc, and the weight that a ray receives is the arc's multiplier.
"""

import math
from fractions import Fraction

import numpy as np

from combopt._exact import Floats, Mask, Rational, to_float
from combopt.algorithms.run import Halt
from combopt.algorithms.sfm.corral import Corral
from combopt.algorithms.sfm.deduce import Base, collapse, combine
from combopt.algorithms.sfm.proof import Proof
from combopt.algorithms.sfm.reduced import Vertex
from combopt.algorithms.sfm.steps import WolfeStep
from combopt.oracles.ground import mask_of

# Shrinking restarts the corral, which pays only if this share of the nodes goes.
WORTH_SHRINKING = 0.9
# A vertex seen before is taken again, in place of a greedy pass, if it cuts this much as deep as
# the last pass did. Less would save few more passes, for much more linear algebra.
WORTH_RECALLING = 0.1
MEMORY = 1 << 22  # coordinates of past vertices that are kept
# Under this gap, relative to the vertices, the point is as good as the least one: what keeps
# the proof open is ties, which only new arcs resolve.
CONVERGED = 1e-11


def minimize_by_wolfe(proof: Proof) -> None:
    """Work on `proof` until it is finished."""
    proof.method = "wolfe"
    while not proof.finished:
        phase = _Phase(proof)
        try:
            phase.run()
        except Halt:
            proof.note(phase.base())
            raise


class _Phase:
    """Wolfe's algorithm on one ring family. Floats are in units of `scale`."""

    def __init__(self, proof: Proof) -> None:
        self.proof, self.ring = proof, proof.ring
        size = self.ring.size
        self.scale = proof.first.size or 1
        self.corral: Corral[tuple[Vertex | int, Rational]] = Corral(
            proof.first.gains.floats(self.scale), (proof.first, 1)
        )
        self.past: list[Vertex] = []
        self.past_points = np.zeros((min(4 * size, MEMORY // (size + 1)) + 1, size))
        self.depth = math.inf  # how far behind the point the last greedy vertex lay
        self.tried_at = math.inf  # the gap at which exact arithmetic last found nothing

    def run(self) -> None:
        """Run major cycles until the proof is finished or the family has shrunk."""
        proof = self.proof
        while True:
            proof.run.report(lambda: proof.standing(self.base()))
            proof.run.iterations += 1
            point = self.respect_arcs()
            vertex = self.recall(point)
            stalled = vertex is None or not self.take(vertex)
            if vertex is None or stalled:
                vertex = self.ask(point)
                stalled = not self.take(vertex)
            self.record(point, vertex)
            if proof.finished:
                return
            if (stalled or self.looks_decisive()) and self.conclude(vertex, stalled):
                return

    def respect_arcs(self) -> Floats:
        """Add rays until no arc's tail lies below its head, and return the point."""
        tails, heads = self.ring.tails, self.ring.heads
        for _ in range(2 * self.ring.size if len(tails) else 0):
            point = self.corral.point
            arc = int(np.argmin(point[tails] - point[heads]))
            ray = np.zeros(self.ring.size)
            ray[tails[arc]], ray[heads[arc]] = 1, -1
            if not self.corral.add(ray, (arc, 0), mass=0):
                break
            self.proof.run.check_clock()
        return self.corral.point

    def recall(self, point: Floats) -> Vertex | None:
        """A past vertex that is nearly as good as a new one is likely to be."""
        if not self.past:
            return None
        heights = self.past_points[: len(self.past)] @ point
        best = int(np.argmin(heights))
        deep = point @ point - heights[best] > WORTH_RECALLING * self.depth
        return self.past[best] if deep else None

    def ask(self, point: Floats) -> Vertex:
        """The vertex furthest behind the point, by a greedy pass."""
        vertex = self.proof.reduced.vertex(self.ring.sort(point))
        if vertex.size < self.scale * 2**100:
            coordinates = vertex.gains.floats(self.scale)
            self.depth = abs(float(point @ (point - coordinates)))
            slot = self.proof.run.greedy_passes % len(self.past_points)
            slot = len(self.past) if len(self.past) < len(self.past_points) else slot
            self.past[slot : slot + 1], self.past_points[slot] = [vertex], coordinates
        return vertex

    def take(self, vertex: Vertex) -> bool:
        """Offer the corral a vertex, scaled down by a power of two if it is a far larger one."""
        before = float(np.linalg.norm(self.corral.point))
        size = 1 << int(vertex.size // self.scale).bit_length()
        vector, mass = vertex.gains.floats(self.scale * size), Fraction(1, size)
        taken = self.corral.add(vector, (vertex, mass), float(mass))
        return taken and float(np.linalg.norm(self.corral.point)) < before

    def gap(self) -> float:
        """The gap, as far as floats can tell."""
        above_floor = Fraction(self.proof.reduced.best - self.proof.first.floor) / self.scale
        return abs(to_float(above_floor) - float(np.minimum(self.corral.point, 0).sum()))

    def looks_decisive(self) -> bool:
        """Whether exact arithmetic is likely to finish the proof, or to shrink it usefully."""
        gap = self.gap()
        if gap >= self.tried_at / 2:
            return False
        enough = to_float(Fraction(self.proof.sufficient_gap()) / self.scale)
        closes = gap < CONVERGED or (gap < enough and not self.proof.optimal)
        return closes or self.is_worth_a_restart(np.abs(self.corral.point) > gap)

    def is_worth_a_restart(self, settled: Mask) -> bool:
        """Whether settling these nodes leaves few, or shows the best set to be the one wanted."""
        proof = self.proof
        if proof.optimal and proof.goal != "all":
            doubtful = proof.reduced.best_nodes() == (proof.goal == "minimal")
            if settled[doubtful].all():
                return True
        return bool(np.count_nonzero(settled) >= WORTH_SHRINKING * self.ring.size)

    def conclude(self, last: Vertex, stalled: bool) -> bool:
        """Draw the exact conclusions. Returns whether the phase is over."""
        self.tried_at = self.gap()
        proof, base = self.proof, self.base()
        proof.note(base)
        if proof.finished:
            return True
        found = collapse(base, proof.gap(base))
        converged = stalled or self.tried_at < CONVERGED
        settled = mask_of(self.ring.size, found.inside + found.outside)
        # Among floats the gap may be closed but for the rounding of large values, which must go.
        if proof.oracle.exact and not converged and not self.is_worth_a_restart(settled):
            return False
        if not found and converged:
            ranges = proof.marginal_ranges()
            if proof.finished:
                return True
            found = proof.find_arcs(base, ranges)
        if found:
            proof.learn(found)
        elif stalled and not proof.settle_for(base):
            proof.audit_prefixes(base.vertices, last)
            raise Halt("precision")
        return bool(found) or stalled

    def base(self) -> Base:
        """The corral's point, in exact arithmetic."""
        vertices, weights, multipliers = [], [], []
        for (tag, mass), weight in zip(self.corral.tags, self.corral.weights, strict=True):
            if isinstance(tag, Vertex):
                vertices.append(tag)
                weights.append(Fraction(weight) * mass)
            else:
                tail, head = int(self.ring.tails[tag]), int(self.ring.heads[tag])
                multipliers.append((tail, head, Fraction(weight) * self.scale))
        return combine(vertices, weights, multipliers)

    def record(self, point: Floats, vertex: Vertex) -> None:
        """Add the cycle to the trace, if there is one."""
        run = self.proof.run
        if run.steps is not None:
            step = WolfeStep(
                tuple(self.ring.blocks(self.proof.ground)),
                tuple(to_float(Fraction(x) * self.scale) for x in point),
                tuple(to_float(vertex.gains[i]) for i in range(self.ring.size)),
                len(self.corral.tags),
                *self.proof.standing(self.base()),
                run.oracle_calls,
            )
            run.steps.append(step)
