"""The primal way: sums over a triangulation of the cone over the polytope itself.

To *pull* a vertex v of a face F is to write F as the union of the pyramids with the apex v over the
facets G of F that miss v. Each G is pulled in turn, and a chain of faces down to {0} gives a
simplicial cone. Its index is the product of the lattice heights of each v over its G.

A generic point ρ inside the whole cone makes the parts disjoint (Köppe and Verdoolaege, 2008): a
cone *lacks* each facet whose form is negative at ρ. In G, the point ρ projected from v goes on. A
simplicial cone's series is then Σ x^deg(p)/Π (1 − x^deg(v)), over the lattice points p of its
half-open parallelepiped, its *box*.

While all heights are 1, a face's share depends only on the face and on the facets that it lacks. So
it is kept in a table, and where faces repeat the triangulation is never listed. A volume needs
neither ρ nor boxes, and its table serves at any heights (Bruns and Ichim, 2021).

`search.py` goes through the chains, in the arrays of `room.py`. For each step down, `facets.py`
does the combinatorics, `lattices.py` the arithmetic, and `table.py` remembers. `boxes.py` counts.
These are written once: Python runs them on lists, and Numba on arrays.
"""
