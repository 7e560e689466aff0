"""The residual graph in int64, and the schedule on which the two flow algorithms work on it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from combopt._errors import InputError
from combopt._exact import Array, Indices, Mask
from combopt._kernels import Kernel
from combopt.algorithms.maxflow.push_relabel import discharge_round
from combopt.algorithms.maxflow.search_trees import SINK, SOURCE, SearchTrees

MAX_SLOTS = 2**32 - 8  # nodes and arc slots are numbered in uint32, less a few markers
SLICE = 10_000_000  # steps of a kernel between looks at the clock: a few tenths of a second

# On an image, search trees get this many steps for each node and slot, and need two or three. A
# graph that needs more is one on which they lose to push-relabel, which bounds the total time.
SEARCH_TREE_PATIENCE = 8
SAMPLE = 256  # arcs and nodes that are looked at to tell an image from other graphs


class Links(NamedTuple):
    """Arcs with room each way. A capacity array of length 1 applies to all of them."""

    tails: Indices
    heads: Indices
    onward: Array
    back: Array


class Residual:
    """Each arc is two slots, one in the row of either end, that are each other's `sister`.

    If the capacities are `small`, under 2^30, they take half the memory, which is most of the time.
    """

    def __init__(self, excess: Array, groups: Sequence[Links], small: bool = False) -> None:
        size, slots = len(excess), 2 * sum(len(group.tails) for group in groups)
        if max(size, slots) > MAX_SLOTS:
            raise InputError(f"{size:,} nodes and {slots // 2:,} arcs are too many for one flow")
        self.excess = excess
        self.head = np.empty(slots, dtype=np.uint32)
        self.sister = np.empty(slots, dtype=np.uint32)
        self.room = np.empty(slots, dtype=np.int32 if small else np.int64)
        self._forest_of: Array | None = None  # of each node, if the search trees finished the flow
        self._groups = groups
        # Rows are counted into their ends and filled backwards, which leaves their starts.
        self.first = np.zeros(size + 1, dtype=np.uint32)
        for group in groups:
            _count_ends(group.tails, group.heads, self.first)
        np.cumsum(self.first, out=self.first)
        self._slots = [_place(*group, *self._arrays()[:4]) for group in groups]

    def _arrays(self) -> tuple[Array, Array, Array, Array, Array]:
        return self.first, self.head, self.sister, self.room, self.excess

    def saturate(self) -> Iterator[tuple[str, bool]]:
        """Make the flow a maximum one. After each slice of time, yields who worked and if done."""
        self._forest_of = None
        if self._is_like_an_image():
            trees = SearchTrees(*self._arrays())
            for budget in range(
                SEARCH_TREE_PATIENCE * (len(self.first) + len(self.head)), 0, -SLICE
            ):
                finished = trees.augment(min(budget, SLICE))
                self._forest_of = trees.side if finished else None
                yield "search trees", finished
                if finished:
                    return
            del trees
        while True:
            finished = discharge_round(*self._arrays(), SLICE)
            yield "push-relabel", finished
            if finished:
                return

    def _is_like_an_image(self) -> bool:
        """Whether most nodes have an excess and most arcs join near neighbours in the numbering.

        Augmenting paths are short then, which is where search trees win.
        """
        size, group = len(self.excess), max(self._groups, key=lambda each: len(each.tails))
        arcs = slice(None, None, len(group.tails) // SAMPLE + 1)
        near = np.abs(group.tails[arcs] - group.heads[arcs]) <= size // 8 + 1
        charged = self.excess[:: size // SAMPLE + 1] != 0
        return bool(near.sum() > 0.6 * len(near) and charged.sum() > 0.5 * len(charged))

    def flows(self) -> list[Array]:
        """The flow on each group of arcs."""
        pairs = zip(self._groups, self._slots, strict=True)
        return [_used(group.onward, self.room, slots) for group, slots in pairs]

    def source_side(self, maximal: bool = False) -> Mask:
        """The least, or the greatest, source side of a minimum cut."""
        if self._forest_of is not None:
            return np.asarray(self._forest_of != SINK if maximal else self._forest_of == SOURCE)
        found = _spread(*self._arrays(), maximal)
        return ~found if maximal else found


@Kernel
def _count_ends(tails: Array, heads: Array, degree: Array) -> None:
    for arc in range(len(tails)):
        degree[np.uint32(tails[arc])] += 1
        degree[np.uint32(heads[arc])] += 1


@Kernel
def _place(
    tails: Array,
    heads: Array,
    onward: Array,
    back: Array,
    end: Array,
    head: Array,
    sister: Array,
    room: Array,
) -> Array:
    """Put the arcs into their rows, and return each one's forward slot."""
    slots = np.empty(len(tails), dtype=np.uint32)
    onward_step, back_step = int(len(onward) > 1), int(len(back) > 1)
    for arc in range(len(tails) - 1, -1, -1):
        u, v = np.uint32(tails[arc]), np.uint32(heads[arc])
        end[u] -= 1
        there = end[u]
        end[v] -= 1
        home = end[v]
        head[there], sister[there], room[there] = v, home, onward[arc * onward_step]
        head[home], sister[home], room[home] = u, there, back[arc * back_step]
        slots[arc] = there
    return slots


@Kernel
def _used(onward: Array, room: Array, slots: Array) -> Array:
    flow, step = np.empty(len(slots), dtype=room.dtype), int(len(onward) > 1)
    for arc in range(len(slots)):
        flow[arc] = onward[arc * step] - room[slots[arc]]
    return flow


@Kernel
def _spread(
    first: Array, head: Array, sister: Array, room: Array, excess: Array, backwards: bool
) -> Mask:
    """The nodes that a surplus can reach, or that can reach a deficit."""
    found = np.empty(len(excess), dtype=np.bool_)
    queue = np.empty(len(excess), dtype=np.uint32)
    count = 0
    for node in range(len(excess)):
        found[node] = excess[node] < 0 if backwards else excess[node] > 0
        if found[node]:
            queue[count] = node
            count += 1
    done = 0
    while done < count:
        u = queue[done]
        done += 1
        for slot in range(first[u], first[u + 1]):
            v = head[slot]
            if not found[v] and room[sister[slot] if backwards else slot] > 0:
                found[v] = True
                queue[count] = v
                count += 1
    return found
