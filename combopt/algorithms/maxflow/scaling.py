"""A maximum flow on integers of any size, by rounds of the int64 kernels.

Each round rounds the residual problem down to its leading bits and solves that. What it leaves
is at most the rounding error across one cut, and capacities above that amount no longer matter,
so the next round starts at the next bits that do.
"""

from collections.abc import Iterator

import numpy as np

from combopt._exact import Array, Mask, Rational, ratio
from combopt.algorithms.maxflow.residual import Links, Residual
from combopt.oracles.network import Network

KERNEL_BITS = 61  # all excesses together, and the two capacities of an arc together, fit int64


class MaximumFlow:
    """The search for a maximum flow on a network whose rules can be met.

    Room is left for `spare_pins` later calls of `include`.
    """

    def __init__(self, network: Network, spare_pins: int = 0) -> None:
        self.denominator = network.denominator
        terms = network.terms.over(self.denominator)
        capacities = [arcs.capacities.over(self.denominator) for arcs in network.arcs]
        # A penalty above every finite cut stands in for each hard rule.
        penalty = 1 + network.magnitude
        rules = network.rules
        include, exclude = np.unique(rules.include), np.unique(rules.exclude)
        pins = len(include) + len(exclude) + spare_pins
        self._wide = (penalty * (1 + pins)).bit_length() > KERNEL_BITS
        self._penalty = penalty
        dtype = object if self._wide else np.int64

        self._excess: Array = -terms.astype(dtype, copy=False)
        self._excess[include] += penalty
        self._excess[exclude] -= penalty
        self._offset = network.constant + ratio(penalty * len(include), self.denominator)
        nothing = np.zeros(1, dtype=dtype)
        self._groups = []
        for arcs, onward in zip(network.arcs, capacities, strict=True):
            onward = onward.astype(dtype, copy=False)
            back = onward if arcs.undirected else nothing
            self._groups.append(Links(arcs.tails, arcs.heads, onward, back))
        self._groups.append(Links(rules.tails, rules.heads, np.full(1, penalty, dtype), nothing))
        self._settled: list[Array] = [np.zeros(len(g.tails), dtype) for g in self._groups]
        self._round: Residual | None = None

    def include(self, node: int) -> None:
        """Pin one more node inside the set. The flow found so far is kept."""
        self._excess[node] += self._penalty
        self._offset += ratio(self._penalty, self.denominator)

    def finish(self) -> None:
        """Find the flow, without a pause."""
        for _ in self.run():
            pass

    def run(self) -> Iterator[tuple[str, bool]]:
        """Find the flow. After each slice of time, yields the algorithm at work and if done."""
        if not self._wide:
            self._round = self._round or Residual(self._excess, self._groups, self._penalty < 2**30)
            yield from self._round.saturate()
            return
        side = np.zeros(len(self._excess), dtype=bool)
        while True:
            shift, self._round = self._rounded(self._spare_across(side))
            before = self._round.excess.copy()
            for algorithm, finished in self._round.saturate():
                yield algorithm, finished and not shift
            changed = np.flatnonzero(self._round.excess != before)
            self._excess[changed] += (self._round.excess - before)[changed].astype(object) << shift
            for settled, flow in zip(self._settled, self._round.flows(), strict=True):
                moved = np.flatnonzero(flow)
                settled[moved] += flow[moved].astype(object) << shift
            if not shift:
                return
            side = self._round.source_side()

    def flows(self) -> tuple[Array, ...]:
        """The flow so far: an array for each group of arcs, and last one for the rules."""
        return tuple(self._settled if self._wide or not self._round else self._round.flows())

    def surplus(self) -> Mask:
        """The nodes with a positive excess."""
        return np.asarray(self._excess > 0, dtype=bool)

    def bound(self) -> Rational:
        """What the flow so far proves that every cut costs."""
        return self._offset - ratio(int(self._excess[self.surplus()].sum()), self.denominator)

    def source_side(self, maximal: bool) -> Mask:
        """The least or the greatest minimizer, once `run` has finished."""
        assert self._round is not None
        return self._round.source_side(maximal)

    def _spare_across(self, side: Mask) -> int:
        """The residual capacity of a cut, which bounds the flow that is still to come."""
        surplus = self.surplus()
        spare = int(np.abs(self._excess[surplus != side]).sum())
        for group, flow in zip(self._groups, self._settled, strict=True):
            out, back = side[group.tails] > side[group.heads], side[group.tails] < side[group.heads]
            spare += int((np.broadcast_to(group.onward, out.shape)[out] - flow[out]).sum())
            spare += int((np.broadcast_to(group.back, back.shape)[back] + flow[back]).sum())
        return spare

    def _rounded(self, spare: int) -> tuple[int, Residual]:
        """The residual problem cut down to int64, and the number of bits that it lost."""
        ceiling = 2 * spare + 1  # no minimum cut pays this, before rounding or after
        sizes = np.minimum(np.abs(self._excess), np.array(ceiling, dtype=object))
        shift = max(0, max(ceiling, int(sizes.sum())).bit_length() - KERNEL_BITS)

        def narrow(amounts: Array) -> Array:
            clipped = np.minimum(amounts, np.array(ceiling, dtype=object))
            return (clipped >> shift).astype(np.int64)  # type: ignore[no-any-return]

        groups = []
        for group, flow in zip(self._groups, self._settled, strict=True):
            # Arithmetic on Python's ints is slow, and most arcs carry nothing.
            onward = np.broadcast_to(narrow(group.onward), len(flow)).copy()
            back = np.broadcast_to(
                onward if group.back is group.onward else narrow(group.back), len(flow)
            ).copy()
            moved = np.flatnonzero(flow)
            onward[moved] = narrow(np.broadcast_to(group.onward, len(flow))[moved] - flow[moved])
            back[moved] = narrow(np.broadcast_to(group.back, len(flow))[moved] + flow[moved])
            groups.append(Links(group.tails, group.heads, onward, back))
        return shift, Residual(np.where(self.surplus(), 1, -1) * narrow(sizes), groups)
