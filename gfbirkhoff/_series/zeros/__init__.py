"""Proofs that an expression is zero, or that it is not.

`identities.py` proves by algebra that it is zero. `nonzero.py` proves that it is not, from values
that `balls.py` encloses with rigorous error bounds. `field.vanishes` tries both.
"""
