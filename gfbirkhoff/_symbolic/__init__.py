"""Generating functions as expressions, their rewrites, Laurent series and Todd polynomials."""
