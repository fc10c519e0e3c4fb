"""Laurent series and coefficients of any expression. Nothing here knows a polytope."""
