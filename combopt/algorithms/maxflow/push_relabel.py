"""Goldberg and Tarjan's push-relabel method: highest label first, with gaps and global relabelling.

It takes O(n^2 sqrt(m)) steps on any graph. Surplus that cannot reach a deficit stays where it
is, since a minimum cut and its proof do not need it sent home.
"""

import numpy as np

from combopt._exact import Array
from combopt._kernels import Kernel

NONE = 2**32 - 1
# Exact labels are worth their search again after relabelling has cost this much a node, plus one
# pass over the slots. One relabelling costs its row, plus the overhead.
WORK_PER_NODE = 6
RELABEL_OVERHEAD = 12


@Kernel
def discharge_round(
    first: Array, head: Array, sister: Array, room: Array, excess: Array, budget: int
) -> bool:
    """Label the nodes exactly, and discharge until the labels are stale or `budget` is spent.

    Returns whether the flow is now maximum.
    """
    size = len(excess)
    # A label is at most the residual distance to a deficit; `size` means that there is no path.
    # Each level has a stack of its active nodes, and a doubly linked list of all its nodes.
    label = np.full(size, size, dtype=np.uint32)
    current = first[:size].copy()
    top_active, below = np.full(size + 1, NONE, np.uint32), np.empty(size, np.uint32)
    level, after = np.full(size + 1, NONE, np.uint32), np.empty(size, np.uint32)
    before = np.empty(size, np.uint32)

    queue, count = np.empty(size, np.uint32), 0
    for node in range(size):
        if excess[node] < 0:
            label[node], queue[count] = 0, node
            count += 1
    highest = highest_active = -1
    done = 0
    while done < count:
        u = queue[done]
        done += 1
        highest = int(label[u])
        after[u], before[u] = level[highest], NONE
        if after[u] != NONE:
            before[after[u]] = u
        level[highest] = u
        if excess[u] > 0:
            below[u], top_active[highest], highest_active = top_active[highest], u, highest
        for slot in range(first[u], first[u + 1]):
            v = head[slot]
            if label[v] == size and room[sister[slot]] > 0:
                label[v], queue[count] = highest + 1, v
                count += 1

    staleness = WORK_PER_NODE * size + len(head)
    budget = max(budget, 4 * staleness)
    while highest_active >= 0:
        height = highest_active
        u = top_active[height]
        if u == NONE:
            highest_active -= 1
            continue
        if staleness < 0 or budget < 0:
            return False
        top_active[height] = below[u]
        start, end = np.int64(first[u]), np.int64(first[u + 1])
        surplus = excess[u]

        while True:
            # Push along arcs that go one level down.
            for slot in range(np.int64(current[u]), end):
                v = head[slot]
                if room[slot] > 0 and int(label[v]) == height - 1:
                    amount = min(surplus, room[slot])
                    room[slot] -= amount
                    room[sister[slot]] += amount
                    if excess[v] <= 0 < excess[v] + amount:
                        below[v], top_active[height - 1] = top_active[height - 1], v
                        highest_active = max(highest_active, height - 1)
                    excess[v] += amount
                    surplus -= amount
                    budget -= 2
                    if surplus == 0:
                        current[u] = slot
                        break
            if surplus == 0:
                break

            # Relabel. If that empties the level, nothing above it can reach a deficit.
            if before[u] == NONE:
                level[height] = after[u]
            else:
                after[before[u]] = after[u]
            if after[u] != NONE:
                before[after[u]] = before[u]
            label[u] = size
            if level[height] == NONE:
                for above in range(height + 1, highest + 1):
                    v = level[above]
                    while v != NONE:
                        label[v] = size
                        v = after[v]
                    level[above] = top_active[above] = NONE
                highest = height - 1
                break
            height = size
            for slot in range(start, end):
                if room[slot] > 0 and int(label[head[slot]]) + 1 < height:
                    height, current[u] = int(label[head[slot]]) + 1, slot
            staleness -= RELABEL_OVERHEAD + int(end - start)
            budget -= RELABEL_OVERHEAD + int(end - start)
            if height >= size:
                break
            label[u], highest = height, max(highest, height)
            after[u], before[u] = level[height], NONE
            if after[u] != NONE:
                before[after[u]] = u
            level[height] = u
        excess[u] = surplus
    return True
