"""The released name of ``burstgate.warnings.BurstgateWarning``."""

from burstgate.warnings import BurstgateWarning as Notice

__all__ = ["Notice"]
