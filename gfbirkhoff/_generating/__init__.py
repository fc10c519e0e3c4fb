"""The generating function f(tP, z) = Σ z^M, over the lattice points M of tP.

It has two descriptions. By Brion's theorem it is a sum of rational terms, which the paper rewrites.
As a sum over lattice points it has derivatives and coefficients, which need no term. Read the files
in this order.

1. The terms. `product.py` lists them, and `faces.py` keeps those of a face.
2. The terms as expressions. `building.py` writes the fractions, `rewrites.py` substitutes in them,
   and `constant_term.py` and `todd_formula.py` draw Ehrhart coefficients from them.
3. The sum over lattice points. `summand.py` gives it values and weights, `combination.py` adds
   such sums, and `coefficients.py` differentiates them. `monomials.py` has their small tools.
4. `values/` turns such a sum into a number, a polynomial or a formula. `sequences/` finds formulas
   in an index n, and `formulas.py` writes a polytope's series.
5. What users hold. `explicit.py` has the methods of `GeneratingFunction` that write out its terms,
   `term.py` has `Term`, and `matching.py` reads the user's symbols. The class itself is in
   `_polytopes/function.py`.
6. `expression/` makes the function a node of SymPy's trees.
"""
