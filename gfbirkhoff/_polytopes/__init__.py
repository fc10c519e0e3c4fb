"""The polytopes as users hold them: their constructors, their methods, and their chambers."""
