"""Semi-magic squares, counted by a sum over the roots of unity."""
