"""Reads masks, tables and lists of arcs from files, as people save them."""
