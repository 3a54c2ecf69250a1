"""The flows, to call from Python. Each does what the command of the same purpose does."""

from ratewright.errors import BusyError, CheckError, InputError, RatewrightError
from ratewright.flows.adoption import adopt
from ratewright.flows.auditing import audit, diff, explain
from ratewright.flows.backtesting import backtest
from ratewright.flows.comparison import compare
from ratewright.flows.loading import LoadResult, load
from ratewright.flows.rating.start import rate
from ratewright.flows.reporting import report
from ratewright.flows.revision import revise
from ratewright.flows.runner import RunResult
from ratewright.flows.starting import demo, initialise
from ratewright.flows.verification import verify

__all__ = [
    "BusyError",
    "CheckError",
    "InputError",
    "LoadResult",
    "RatewrightError",
    "RunResult",
    "adopt",
    "audit",
    "backtest",
    "compare",
    "demo",
    "diff",
    "explain",
    "initialise",
    "load",
    "rate",
    "report",
    "revise",
    "verify",
]
