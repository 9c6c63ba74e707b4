"""Measures a link's traffic, for a live link or for a trace file. It needs the client, and no server library.

source → spans of time with their traffic → bins → reports to the service, or rows of a file
"""
