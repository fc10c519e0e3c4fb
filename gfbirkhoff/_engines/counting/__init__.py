"""Counts of lattice points that use no cone, and the Ehrhart polynomials through them."""
