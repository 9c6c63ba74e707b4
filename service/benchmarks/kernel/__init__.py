"""Plays UDP packets through the Linux kernel's own queue, between two private network namespaces."""
