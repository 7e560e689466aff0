# %% [markdown]
# # The cutting-plane method
#
# A subgradient of a convex function at a point says on which side of that point the minimum lies.
# So keep a region that holds the minimum, ask at its centre, and cut. The methods differ in the
# region and in the centre.

# %%
import matplotlib.pyplot as plt
import numpy as np

import combopt as co

bowl, square = co.datasets.kinked_bowl(), [(-1, 1)] * 2
barrier = co.minimize_convex(bowl, square, trace=True)
ellipsoid = co.minimize_convex(bowl, square, engine="ellipsoid", trace=True)

# %% [markdown]
# The ellipsoid method wraps what each cut leaves in a new ellipsoid, and so forgets much of the
# cut. Lee, Sidford and Wong keep a polytope, and drop a cut only when its leverage score says that
# it hardly matters.

# %%
_, axes = plt.subplots(2, 3, figsize=(15, 11), layout="constrained")
for row, result in zip(axes, (barrier, ellipsoid), strict=True):
    for ax, step in zip(row, (1, 3, 5), strict=True):
        co.explain.plot_cutting_planes(result, step, ax=ax)

# %% [markdown]
# In n variables, each digit of accuracy costs the polytope a multiple of n calls, and the
# ellipsoid a multiple of n^2.

# %%
oracle, cube = co.datasets.convex_function("affine", 10), [(-1, 1)] * 10
engines = "barrier", "ellipsoid"
runs = [co.minimize_convex(oracle, cube, engine=name, trace=True) for name in engines]
co.explain.plot_bounds(runs, gap=True)

# %% [markdown]
# You can drive an engine yourself. At the end, its multipliers weigh the remaining cuts so that
# their normals cancel. That proves the region thin, and is where every bound comes from.

# %%
engine = co.cutting_plane(square)
for _ in range(30):
    engine.tell(bowl(engine.ask())[1])
multipliers = engine.multipliers()
shares = multipliers.weights / multipliers.weights.sum()
print(engine.ask(), np.abs(shares @ [cut.normal for cut in multipliers.cuts]).max())

# %% [markdown]
# ## Exercises
#
# 1. Count the calls of both engines for n = 5, 10 and 20. Do they grow as n and as n^2?
# 2. Plot `len(step.kept)` over the trace of a run. How many cuts are kept for each variable?
# 3. The solver's cuts pass beyond the point asked. Why is that safe? Use `tell(normal, offset)` to
#    do the same in your own loop.
# 4. Save a run with `co.explain.animate(barrier, "run.gif")`.
