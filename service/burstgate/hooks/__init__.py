"""Hooks: what other programs say of their calls and streams, turned into flows. One module a program."""
