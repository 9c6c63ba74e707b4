"""Stage 2: from bytes to packets, or to a table of cells."""
