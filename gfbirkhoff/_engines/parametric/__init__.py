"""Counts and sums as formulas in parameters: a step polynomial on each chamber."""
