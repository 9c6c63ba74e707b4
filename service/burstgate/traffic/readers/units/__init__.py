"""Stage 5: what the values measure."""
