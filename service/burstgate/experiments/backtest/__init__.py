"""Which kind of model to trust on a trace: predictions of capacity and tail, scored against replay."""

from burstgate.experiments.backtest.run import backtest, check_backtest
from burstgate.schemas.backtest import Backtest, BacktestOptions

__all__ = ["Backtest", "BacktestOptions", "backtest", "check_backtest"]
