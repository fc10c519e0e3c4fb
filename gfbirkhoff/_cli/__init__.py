"""The command: its arguments, its inputs and its output."""
