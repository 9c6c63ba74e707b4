"""Replay of a trace, or of seeded runs of models, through a queue."""

from burstgate.experiments.simulation.run import check_simulation, simulate
from burstgate.experiments.simulation.sources import Source
from burstgate.schemas.simulation import Simulation, SimulationOptions

__all__ = ["Simulation", "SimulationOptions", "Source", "check_simulation", "simulate"]
