"""Text in and out: descriptions, files as people save them, and input for other programs."""
