"""Exact numbers, fast: the choice of a method, sums over cones, counts, samples and residues."""
