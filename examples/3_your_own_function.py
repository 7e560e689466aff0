# %% [markdown]
# # Your own submodular function
#
# Any Python function of a set will do. Three friends may share a taxi, whose fare grows ever more
# slowly with its riders, and each gains something by riding.

# %%
import combopt as co

gains = {"a": 18, "b": 10, "c": 28}


def loss(riders):
    return [0, 30, 48, 54][len(riders)] - sum(gains[rider] for rider in riders)


f = co.SetFunction(loss, "abc")

# %% [markdown]
# Every proof below assumes that the function is submodular. A random search can show that it is
# not, by a pair of sets, though it can never show that it is.

# %%
print(co.check_submodular(f))
print(co.check_submodular(co.SetFunction(lambda s: len(s) ** 2, "abc")))

# %% [markdown]
# Let the riders board in some order, and charge each what they add. That is a greedy vertex. By
# submodularity it charges no set more than the set's own value, and neither does any mean of such
# vertices. So the negative entries of a mean sum to a lower bound on every set.

# %%
for order in "abc", "cab", "bca":
    vertex = co.greedy_vertex(f, order)
    print(order, vertex, "gives the bound", vertex[vertex < 0].sum())

# %% [markdown]
# The means fill the base polytope, and its point nearest the origin gives the best bound. Wolfe's
# algorithm walks toward that point.

# %%
result = co.minimize_submodular(f, method="wolfe", trace=True)
print(*co.explain.narrate(result), sep="\n")
co.explain.plot_wolfe(result)

# %%
print(co.explain.describe(result))

# %% [markdown]
# On a larger function, the methods can be compared by the values that they ask for.

# %%
larger = co.SetFunction(co.datasets.hard_cut("fractions", 30), 30)
methods = "wolfe", "weakly", "strongly"
co.explain.plot_bounds([co.minimize_submodular(larger, method=m, trace=True) for m in methods])

# %% [markdown]
# ## Exercises
#
# 1. Check by hand that the mean in `result.certificate.rounds[-1]` proves the bound.
# 2. Change the fares so that the polytope is a triangle. When is it a single point?
# 3. Make the fare a square root. What do `status` and `which="minimal"` say now, and why?
# 4. Each friend alone would lose by riding. What does that say about local search?
