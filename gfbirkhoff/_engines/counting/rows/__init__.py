"""The points of any block, counted row by row."""
