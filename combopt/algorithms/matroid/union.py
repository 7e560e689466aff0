"""The union of matroids, by Edmonds' partitioning algorithm."""

from collections.abc import Sequence

import numpy as np

from combopt._exact import Indices, Mask
from combopt.oracles.matroids.derived import Minor
from combopt.oracles.matroids.halving import exchanges_of
from combopt.oracles.matroids.matroid import Matroid, labelled, unlabelled
from combopt.oracles.matroids.oracle import FREE, NOTHING, MatroidOracle, scratch


def matroid_union(first: Matroid, *others: Matroid) -> Matroid:
    """The matroid of the sets that split into an independent set of each given matroid.

    Parameters
    ----------
    first, *others : Matroid
        All on the same ground set.

    Examples
    --------
    >>> import networkx as nx
    >>> import combopt as co
    >>> forests = co.GraphicMatroid(nx.complete_graph(5))
    >>> co.matroid_union(forests, forests).rank()
    8
    """
    ground, oracle = unlabelled(first)
    parts = [oracle]
    for own, other in map(unlabelled, others):
        ground, position = ground.matching(own)
        parts.append(Minor.of(other, position))
    return labelled(ground, Union(parts))


class Union(MatroidOracle):
    """A set is independent if it can be shared out among the `parts`."""

    replacement_cost = 2

    def __init__(self, parts: Sequence[MatroidOracle]) -> None:
        self.parts, self.size = tuple(parts), parts[0].size

    def greedy(self, order: Indices) -> Mask:
        packing = self.exchanges()
        for x in order:
            packing.add(x)
        return packing.member[order]

    def exchanges(self) -> "Packing":
        return Packing(self.parts)


class Packing:
    """Disjoint independent sets. An element gets in by a chain of others that each move on."""

    def __init__(self, parts: Sequence[MatroidOracle]) -> None:
        self._sets = [exchanges_of(part) for part in parts]
        self._out = scratch(parts[0].size)
        self._home = np.full(parts[0].size, -1)
        self.member = np.zeros(parts[0].size, dtype=bool)

    def _search(self, x: int) -> tuple[dict[int, int], tuple[int, int] | None]:
        """Who would displace each element reached, and the first with a set that has room."""
        displacer, queue = {x: NOTHING}, [x]
        for u in queue:
            for index, part in enumerate(self._sets):
                count = 0 if self._home[u] == index else part.circuit(u, self._out)
                if count == FREE:
                    return displacer, (u, index)
                fresh = [y for y in self._out[:count].tolist() if y not in displacer]
                displacer.update(dict.fromkeys(fresh, u))
                queue += fresh
        return displacer, None

    def circuit(self, x: int, out: Indices) -> int:
        displacer, room = self._search(x)
        out[: len(displacer) - 1] = list(displacer)[1:]
        return FREE if room else len(displacer) - 1

    def replacements(self, y: int, out: Indices) -> int:
        seen, queue = {y}, [y]
        for u in queue:
            for index, part in enumerate(self._sets):
                if u == NOTHING or self._home[u] == index:
                    found = self._out[: part.replacements(u, self._out)].tolist()
                    queue += [x for x in found if x not in seen]
                    seen.update(found)
        outside = [x for x in queue[1:] if not self.member[x]]
        out[: len(outside)] = outside
        return len(outside)

    def add(self, x: int) -> None:
        """Take in the element if it is free."""
        displacer, room = self._search(x)
        if room is None:
            return
        moves, (u, index) = [], room
        while u != NOTHING:
            moves.append((u, index))
            u, index = displacer[u], self._home[u]
        for u, _ in moves[:-1]:
            self.remove(u)
        for u, index in moves:
            self._sets[index].add(u)
            self._home[u], self.member[u] = index, True

    def remove(self, y: int) -> None:
        self._sets[self._home[y]].remove(y)
        self._home[y], self.member[y] = -1, False
