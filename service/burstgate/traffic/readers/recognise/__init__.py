"""Stage 1: what a file is, under its compression."""
