# %% [markdown]
# # Segmenting an image
#
# Which pixels of a noisy picture are dark? Each pixel has its own opinion, and neighbours would
# like to agree. Both wishes together are a submodular function of the set of dark pixels, and one
# maximum flow minimizes it.

# %%
import matplotlib.pyplot as plt
import numpy as np

import combopt as co

image = co.datasets.noisy_shapes()

# %% [markdown]
# Calling a pixel dark costs how much lighter it is than mid-grey, which may be negative. That is a
# modular function, so its minimizer simply takes every pixel with a negative cost.

# %%
opinions = co.ModularFunction(np.rint(image - 128).astype(int))
thresholded = co.minimize_submodular(opinions)

# %% [markdown]
# Now charge for each pair of neighbours that the set parts. That is a cut function of the grid.

# %%
border = co.CutFunction.from_grid(image.shape)
smoothed = co.minimize_submodular(opinions + 40 * border)

_, (left, right) = plt.subplots(1, 2, figsize=(9, 4.8))
co.explain.plot_segmentation(thresholded, image, ax=left)
co.explain.plot_segmentation(smoothed, image, ax=right)

# %% [markdown]
# There are 2^9216 sets, and none of them is better. The proof is a flow, and checking it takes one
# pass over the edges.

# %%
print(co.explain.describe(smoothed))
smoothed.verify()

# %% [markdown]
# A user's scribble is a constraint. Here the top left pixel must be dark, whatever that costs.

# %%
scribbled = co.minimize_submodular(opinions + 40 * border, include=[0])
print("The scribble costs", scribbled.value - smoothed.value)

# %% [markdown]
# ## Exercises
#
# 1. Raise the price of the border from 40. Which shape goes first, and at about what price? Compare
#    each shape's area with its perimeter.
# 2. The disc has flat sides. Why? Try `connectivity=2` in `from_grid`.
# 3. Show that `border(A) + border(B) >= border(A | B) + border(A & B)`, one edge at a time.
# 4. Why does combopt refuse `opinions - border`?
