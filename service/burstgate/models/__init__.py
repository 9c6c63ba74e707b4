"""Traffic models: one kind a file, each with its parameters, fit, marginals and synthesis."""

from burstgate.models.base import Fitted, Model
from burstgate.models.registry import build, fit, model_class
from burstgate.schemas.options import FitOptions, SynthesisOptions
from burstgate.schemas.vocabulary import KINDS, Kind

__all__ = [
    "KINDS",
    "FitOptions",
    "Fitted",
    "Kind",
    "Model",
    "SynthesisOptions",
    "build",
    "fit",
    "model_class",
]
