# %% [markdown]
# # Choosing a corpus by coverage
#
# We want many sentences on a small vocabulary. The number of words that some sentences use is a
# coverage function: a sentence adds fewer new words the more sentences there already are.

# %%
from fractions import Fraction

import combopt as co

sentences = co.datasets.sentences()
vocabulary = co.CoverageFunction(sentences)
print(vocabulary(["the cat sat"]), vocabulary(["the cat sat", "the dog sat"]))

# %% [markdown]
# Pay 1 for each word, and earn a price for each sentence. No sentence is worth taking alone at a
# price of 6/5, but several are together.

# %%
count = co.ModularFunction(dict.fromkeys(sentences, 1))
best = co.minimize_submodular(vocabulary - Fraction(6, 5) * count)
print(co.explain.describe(best))

# %% [markdown]
# The best sets for different prices are nested. So one chain, the principal partition, answers
# for every price at once. Each set of the chain has the smallest vocabulary for its size.

# %%
partition = co.principal_partition(vocabulary, trace=True)
chosen = set()
for block, price in zip(partition.blocks, partition.prices, strict=True):
    chosen |= block
    print(f"above {price}: {len(chosen)} sentences on {vocabulary(chosen)} words")

# %%
print(*co.explain.narrate(partition), sep="\n")

# %% [markdown]
# At one of those prices there is a tie. The minimizers then form a lattice: the union and the
# intersection of any two are minimizers too.

# %%
lattice = co.all_minimizers(vocabulary - partition.prices[0] * count)
print([len(each) for each in lattice])

# %% [markdown]
# ## Exercises
#
# 1. Prove that the minimizers of a submodular function are closed under union and intersection.
# 2. Charge for each word by its length, with the `weights` of `CoverageFunction`. What changes?
# 3. The chain skips some sizes. Find the best corpus of 3 sentences by trying all, and explain why
#    no price gives it.
# 4. Use `implies` to say that "the bird sang" must come with "a bird sang well".
