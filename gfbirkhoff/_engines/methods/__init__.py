"""Plans for whole polytopes: each picks the cheapest way for every block, and joins the results."""
