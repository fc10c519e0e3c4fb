"""Coefficients of any expression, each by the cheapest way: as a series, or as a polytope.

`coefficient.py` and `omega.py` hold the public functions.

- For integer indices, `choice.py` picks among the series of `_series/` and a count.
- For an index n, `symbolic_index.py` picks between partial fractions and polytopes that grow
  with n. Both are in `_generating/sequences/`.

`geometric.py` reads a product of geometric series, whose coefficients count lattice points.
"""
