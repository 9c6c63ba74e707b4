"""Stage 7: from packets, flows or steps to bins of equal width."""
