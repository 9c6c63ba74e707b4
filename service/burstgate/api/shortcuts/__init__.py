"""The two calls whose latency matters, answered before routing. Anything unusual is left to their routes.

This saves 55 % of the server's CPU time for a tail, and 29 % for a renewal. For an admission it saves 32 %
with 32 callers, and 16 % with one.
"""

from burstgate.api.shortcuts.admission import AdmissionShortcut
from burstgate.api.shortcuts.tail import TailShortcut

__all__ = ["AdmissionShortcut", "TailShortcut"]
