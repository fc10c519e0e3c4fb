"""Laurent series of any expression. Nothing here knows a polytope."""
