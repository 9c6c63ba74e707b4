"""Stage 4: when each row or packet came."""

NANOSECONDS = 10**9
LATEST_SECOND = 4_600_000_000
"""Times are int64 nanoseconds within this many seconds of 1970, so that any difference fits too."""
_HOURS = (1, 2, 3, 4, 6, 8, 12, 24, 168)
USUAL_POLLS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, *(3600 * n for n in _HOURS))
"""The steps, in seconds, at which people record traffic."""
