"""Recomputes the examples and tables of De Loera, Liu and Yoshida. Indices start at 0."""

import sympy

import gfbirkhoff as gfb
from gfbirkhoff import toric

s, t = sympy.symbols("s t")

print("The dual rays for n = 3")
for arc, ray in toric.dual_rays(3).items():
    print(" ", arc, ray.tolist())
print("Circuits:", toric.circuits(3))
print("Gröbner basis for the root 2:", toric.groebner_basis(3, 2))
print("Initial monomials:", toric.initial_monomials(3, 2))

for tree, simplex in zip(toric.arborescences(3, 2), toric.triangulation(3, 2), strict=True):
    print("The matrices W of the arborescence", sorted(tree))
    for arc in sorted(simplex):
        print(" ", arc, toric.ray(tree, arc).tolist())

f = gfb.birkhoff(3).generating_function(root=2)
print("The three products at the identity")
for term in f:
    if sympy.Matrix(term.vertex) == sympy.eye(3):
        print(" ", term)

for k in (1, 2, 3):
    print(f"td_{k} =", sympy.factor(gfb.todd(k, sympy.symbols("x1:4"))))

# Here t is a parameter of c, as in the paper, and not the dilation.
volume = f.todd_formula(4, sympy.Matrix(3, 3, lambda i, j: s ** (i + 1) * t ** (j + 1)))
print(f"The volume of B_3 has {len(volume.args)} terms, and cancels to", gfb.cancel(volume))

for n in range(3, 7):
    print(f"A facet of B_{n}:", gfb.birkhoff(n).face([(0, 0)]).ehrhart_polynomial().as_expr())
for n in range(3, 8):
    print(f"CRY_{n}:", gfb.cry(n).ehrhart_polynomial().as_expr())
