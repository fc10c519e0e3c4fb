"""Proofs that an expression is zero, or that it is not."""
