"""What all the arithmetic shares: array types and compiled loops."""
