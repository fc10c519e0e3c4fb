"""Formulas in an integer n: for a rational function's coefficients, and for a growing polytope.

`general_term.py` takes partial fractions, with the sums over algebraic poles in `power_sums.py`.
`families.py` sums over polytopes that move with n. `first_cases.py` adds the first few n to either.
"""
