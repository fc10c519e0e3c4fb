"""Polytopes as networks, their blocks, their cone terms and their lattice points: integers only."""
