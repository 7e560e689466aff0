# %% [markdown]
# # The strongly polynomial algorithm, phase by phase
#
# This function has arcs of weight 10^12, 10^6 and 2. The algorithm never needs all those digits at
# once. Each phase looks only at the largest values still in play, and proves something about
# every minimizer: an element is in, it is out, or it forces another.

# %%
import matplotlib.pyplot as plt

import combopt as co

f = co.datasets.three_scales()
result = co.all_minimizers(f, method="strongly", trace=True)
print(*(line for line in co.explain.narrate(result) if not line.startswith("At")), sep="\n")

# %% [markdown]
# A phase sorts the elements into buckets, by the most that each can add to a set or take away. It
# runs the cutting-plane method on the first buckets only. A new arc rules out the sets on which
# its tail was so costly, and so the next phase sees smaller numbers.

# %%
_, axes = plt.subplots(3, 2, figsize=(13, 14), layout="constrained")
for phase, (left, right) in enumerate(axes):
    co.explain.plot_buckets(result, phase, ax=left)
    co.explain.plot_dag(result, phase, ax=right)

# %% [markdown]
# When every marginal value is 0, the sets that obey the arcs are exactly the minimizers.

# %%
co.explain.plot_lattice(result)
print(co.explain.describe(result))

# %% [markdown]
# The work does not depend on how long the numbers are. These differ by thousands of digits, far
# beyond what a float can hold.

# %%
for bits in 60, 600, 6000:
    wide = co.datasets.hard_cut("wide", 15, bits=bits)
    print(
        bits, "bits:", co.minimize_submodular(wide, method="strongly").stats.oracle_calls, "calls"
    )

# %% [markdown]
# ## Exercises
#
# 1. From the definition of `three_scales`, argue that every minimizer with "a" has "b".
# 2. Why can there be only O(n^2) phases?
# 3. Run with `bucketing=False`, and count the phases and the calls.
# 4. Run `method="volume"` with a trace. Why does it need so few calls, and yet so much time as n
#    grows?
