"""What users pass: arguments, bounds, digraphs, integrands, and the files that hold them."""
