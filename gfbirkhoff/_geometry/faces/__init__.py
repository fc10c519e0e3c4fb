"""The faces of a polytope. Each is a product of faces of its blocks.

A block's *slacks* are the values of its inequalities, and for a network the flows on its arcs. A
face is known by its *tight* slacks, which are 0 on all of it. A set of slacks, or of vertices, is
held as the bits of an integer.

- `slacks.py` finds the facets from the tight slacks. It needs no vertex.
- `lattice.py` walks the face lattice from the sets of vertices on the facets.
- `listing.py` lists the faces of a whole polytope, by one way or the other.
- `decomposition.py` writes a point as a mean of vertices.
"""
