"""How f takes part in SymPy: it is a node of SymPy's trees, and answers SymPy's hooks.

Start with `node.py`, which says when a function stays unevaluated, and `skeleton.py`, which gives
it the arguments that SymPy expects. Each of the next files adds one family of hooks, in a base
class of `GeneratingFunction`: `arithmetic.py`, `assumptions.py`, `calculus.py`, `polynomial.py`,
`display.py`, `code.py` and `conversion.py`. Last, `poles.py` tells the function's poles from those
of its fractions, and `sums.py` guards SymPy's own sums that hold a function.
"""
