"""Exact integers from residues: primes, lanes of residues, and arithmetic on vectors of them."""
