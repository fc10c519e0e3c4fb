"""Exact sums over the cone terms of a block, modulo primes. Each has a compiled twin."""
