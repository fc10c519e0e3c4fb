"""The polytope of alternating sign matrices, as the flows on a grid with capacities.

The partial sums of such a matrix are 0 or 1. Those of each row flow to the right, and those of each
column flow up, so a unit enters below each column and leaves beside each row.
"""

from collections import Counter

import gfbirkhoff as gfb


def alternating_signs(n):
    rightwards = [((i, j), (i, j + 1)) for i in range(n) for j in range(n - 1)]
    upwards = [((i + 1, j), (i, j)) for i in range(n - 1) for j in range(n)]
    netflow = Counter((n - 1, j) for j in range(n))
    netflow.subtract((i, n - 1) for i in range(n))
    return gfb.flow(rightwards + upwards, netflow, upper=1)


if __name__ == "__main__":
    print("Matrices:", *(alternating_signs(n).count_lattice_points() for n in range(2, 9)))
    print("Ehrhart polynomial for n = 4:", alternating_signs(4).ehrhart_polynomial().as_expr())
    print("Normalized volume for n = 5:", alternating_signs(5).volume("normalized"))
