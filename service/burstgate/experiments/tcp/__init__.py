"""TCP senders that share one bottleneck, packet by packet, beside traffic that does not react."""

from burstgate.experiments.tcp.run import check_tcp, simulate_tcp
from burstgate.schemas.tcp import Red, Senders, TcpOptions, TcpSimulation, Transfers

__all__ = ["Red", "Senders", "TcpOptions", "TcpSimulation", "Transfers", "check_tcp", "simulate_tcp"]
