"""Stage 4: when each row or packet came."""

NANOSECONDS = 10**9
LATEST_SECOND = 4_600_000_000
"""Times are int64 nanoseconds within this many seconds of 1970, so that any difference fits too."""
