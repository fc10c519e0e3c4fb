"""Hilbert bases: the lattice points of a pointed cone that are no sums of others.

A point is held by its *slacks*, the values of the facets' forms. So y can be taken from x within
the cone exactly if y ≤ x in each entry. `bases.py` has a way for a small volume, `completion.py`
one for few facets, and `sieve.py` the test that both spend their time in.
"""
