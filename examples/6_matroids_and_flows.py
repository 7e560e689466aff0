# %% [markdown]
# # Matroid intersection and submodular flow
#
# We want roads that close no cycle, and no two of one colour. Each rule alone is a matroid, and
# greedy finds its heaviest set. Neither of those sets obeys the other rule.

# %%
import networkx as nx

import combopt as co

roads = co.datasets.coloured_roads()
weights = nx.get_edge_attributes(roads, "weight")
forests = co.GraphicMatroid(roads)
rainbows = co.PartitionMatroid(nx.get_edge_attributes(roads, "colour"))
print(sorted(forests.greedy(weights)), sorted(rainbows.greedy(weights)), sep="\n")

# %% [markdown]
# The exchange graph has an arc for each swap that one matroid allows. A shortest path in it is a
# series of swaps that both allow at once.

# %%
result = co.matroid_intersection(forests, rainbows, weights, trace=True)
print(*co.explain.narrate(result), sep="\n")
co.explain.plot_exchange_graph(result)

# %% [markdown]
# The proof splits each weight in two, so that the answer is the heaviest set of each matroid
# under its own share. You can check that with greedy alone.

# %%
for matroid, share in (forests, result.certificate.first), (rainbows, result.certificate.second):
    own = dict(zip(forests.ground, share.tolist(), strict=True))
    print(sum(map(own.get, matroid.greedy(own))), "=", sum(map(own.get, result.set)))

# %% [markdown]
# Submodular flow holds both this problem and ordinary flows. A function limits what each set of
# nodes may send out. Here two wells draw on one river: each gives up to 5, and both only 7.

# %%
canals, river = co.datasets.shared_river()
flow = co.submodular_flow(canals, river, trace=True)
print(*co.explain.narrate(flow), sep="\n")
co.explain.plot_flow(flow)

# %% [markdown]
# A path may now use an exchange: one well gives more, and the other as much less. The most that
# can move so is the exchange capacity.

# %%
given = dict.fromkeys(canals, 0) | {"north": 4, "south": 3}
print(co.exchange_capacity(river, given, "north", "south"))

# %% [markdown]
# ## Exercises
#
# 1. Find the lightest rainbow spanning tree, with `size` and `minimize`.
# 2. Ask for `size=5`, and read the certificate of the error. What does it say about these roads?
# 3. Check from `flow.potentials` that every edge with a negative reduced cost is full.
# 4. Solve the roads again by `polymatroid_intersection`, on the two `rank_function`s.
