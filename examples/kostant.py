"""Kostant's partition function, as the number of integer flows on the complete acyclic graph."""

import math

import sympy

import gfbirkhoff as gfb

for n in range(2, 8):
    arcs = [(i, j) for j in range(n + 1) for i in range(j)]
    netflow = [*range(1, n + 1), -n * (n + 1) // 2]
    count = gfb.flow(arcs, netflow).count_lattice_points()
    catalans = math.prod(sympy.catalan(k) for k in range(1, n + 1))
    print(f"netflow {netflow}: {count} flows; the product of C_1 to C_{n} is {catalans}")
