"""Runs the command, as ``python -m gfbirkhoff``."""

from ._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
