"""Stage 6: what a row is, and whether it can be traffic."""
