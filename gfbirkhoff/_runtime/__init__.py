"""How long computations run: settings, limits, plans, work units, progress and checkpoints."""
