"""Sets of integer points that linear conditions define, and that may move with parameters.

The parameters are the first coordinates, and the variables follow. A *row* is an affine form as a
list: its constant, and then its coefficients. A *region* is a linear system of which only the
integer points matter, and which may be unbounded.
"""
