"""Series in several variables, which are truncated in all of them at once.

A coefficient in x, y, … is an iterated one: x is taken to be infinitely smaller than y, and so on.
So a monomial is *small* if its first exponent that is not 0 is positive.

1. `reading.py` reads an expression as sums, products and functions of Laurent polynomials, and
   notes the small monomials in whose powers it expands. `exponents.py` has its tools.
2. `boxes.py` changes the variables so that all these are power series, and has their arithmetic.
3. `windows.py` multiplies the factors, and keeps only the terms that can still matter.

`taylor.py` finds Taylor polynomials, which need no order of the variables.
"""
