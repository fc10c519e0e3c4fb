"""The values of f: from its lattice points, from their statistics, or from its terms.

Start with `choice.py`, which picks the way for each summand, and `sizes.py`, which says when a
value is short. `tallies.py` sums over the lattice points or over their statistics. `evaluation.py`
sums the terms, `closed_form.py` does so faster for powers of one symbol, and `slices.py` takes
coefficients of such sums. `periodic.py` writes the counts and moments that are quasi-polynomials.

The other files ask about f without writing it out. `reading.py` finds one coefficient, and checks
the terms against the lattice points. `identity.py` compares two functions. The check and the
comparison evaluate f modulo a prime, with `residues.py`.
"""
