"""All that serves only the pickles and the checkpoints of earlier releases."""
