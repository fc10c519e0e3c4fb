"""The generating function f: its terms, its expression and its rewrites."""
