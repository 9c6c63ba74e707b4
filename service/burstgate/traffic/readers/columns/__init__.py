"""Stage 3: which columns and rows of a table hold the traffic."""
