"""The ``lsystem`` kind."""

from typing import ClassVar

from burstgate.errors import InvalidRequestError
from burstgate.models.base import Fitted
from burstgate.models.lsystem.fitting import fit_system
from burstgate.models.lsystem.system import System
from burstgate.models.splitting.model import SplittingModel
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import FitOptions
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning


class LSystem(SplittingModel[System]):
    """A cascade whose splits depend on the parent: one system for bytes, or two for packets and sizes."""

    kind: ClassVar[str] = "lsystem"
    fit_options: ClassVar[frozenset[str]] = frozenset(
        {"scales", "double", "alphabet", "ranges", "size_alphabet", "size_ranges"}
    )

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        def fit_tree(name: str, series: Floats, depth: int) -> tuple[System, list[BurstgateWarning]]:
            if name == "sizes":
                return fit_system(series, depth, options.size_alphabet, options.size_ranges)
            if name == "bytes" and (options.size_alphabet or options.size_ranges):
                raise InvalidRequestError(
                    "size_alphabet and size_ranges apply to a double model, which needs packet counts: "
                    "leave them out, or fit a capture or a packet list."
                )
            return fit_system(series, depth, options.alphabet, options.ranges)

        return cls._fit_trees(trace, options, fit_tree)
