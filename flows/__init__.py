"""The flows, to call from Python. Each does what the command of the same purpose does."""

from ratewright.errors import BusyError, CheckError, InputError, RatewrightError
from ratewright.flows.backtesting import backtest
from ratewright.flows.comparison import compare
from ratewright.flows.loading import LoadResult, load
from ratewright.flows.revision import revise
from ratewright.flows.runner import RunResult
from ratewright.flows.starting import demo, initialise

__all__ = [
    "BusyError",
    "CheckError",
    "InputError",
    "LoadResult",
    "RatewrightError",
    "RunResult",
    "backtest",
    "compare",
    "demo",
    "initialise",
    "load",
    "revise",
]
