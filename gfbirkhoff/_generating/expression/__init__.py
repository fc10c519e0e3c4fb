"""How f takes part in SymPy: a node of its trees, and what that answers to each of its verbs."""
