"""Diaconis and Efron's volume test (Annals of Statistics 13, 1985), on Snee's hair and eye colours.

The usual χ² test rejects independence outright. The volume test asks instead what share of all
tables with these margins is at least as near to independence as the observed one.
"""

import numpy as np

import gfbirkhoff as gfb

observed = [[68, 119, 26, 7], [20, 84, 17, 94], [15, 54, 14, 10], [5, 29, 14, 16]]
rows, columns = gfb.margins(observed)
expected = np.outer(rows, columns) / sum(rows)


def chi_squared(tables):
    return ((np.array(tables) - expected) ** 2 / expected).sum((-2, -1))


samples = gfb.transportation(rows, columns).sample(100_000, seed=1)
share = np.mean(chi_squared(samples) <= chi_squared(observed))
error = np.sqrt(share * (1 - share) / len(samples))
print(f"The observed chi-squared is {chi_squared(observed):.2f}.")
print(f"The share of the tables with no more is {share:.3f}, with the standard error {error:.3f}.")
