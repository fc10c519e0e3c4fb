"""The values of f: from its lattice points, from their statistics, or from its terms."""
