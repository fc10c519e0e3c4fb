"""Exactly uniform lattice points. Importing any module here imports NumPy."""
