"""Formulas in an integer n: for the coefficients of a series, and for a growing polytope.

`general_term.py` takes partial fractions, with the sums over algebraic poles in `power_sums.py`.
`equations.py` finds a recurrence, and `hypergeometric.py` solves one with two terms. `families.py`
sums over polytopes that move with n. `first_cases.py` adds the first few n to any of these.
"""
