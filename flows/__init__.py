"""The flows, to call from Python. Each does what the command of the same purpose does."""

from ratewright.errors import BusyError, CheckError, InputError, Question, QuestionError, RatewrightError
from ratewright.flows.backtesting import backtest
from ratewright.flows.comparison import compare
from ratewright.flows.indication import indicate
from ratewright.flows.inputs.adoption import adopt
from ratewright.flows.inputs.demo import demo
from ratewright.flows.inputs.loading import load
from ratewright.flows.inputs.overriding import clear_override, list_overrides, set_override
from ratewright.flows.inputs.storing import LoadResult
from ratewright.flows.inputs.templates import initialise
from ratewright.flows.inputs.unloading import UnloadResult, loads, unload
from ratewright.flows.monitoring.start import monitor
from ratewright.flows.multipliers.start import lcm
from ratewright.flows.rating.start import rate
from ratewright.flows.revision import revise
from ratewright.flows.running.runner import RunResult
from ratewright.flows.session import Session
from ratewright.flows.stored_runs.approval import approve
from ratewright.flows.stored_runs.auditing import audit, diff
from ratewright.flows.stored_runs.backups import backup, restore
from ratewright.flows.stored_runs.explaining import bridge, explain
from ratewright.flows.stored_runs.filing import Filing, filing
from ratewright.flows.stored_runs.pruning import Pruning, prune
from ratewright.flows.stored_runs.reporting import report
from ratewright.flows.stored_runs.verification import verify

__all__ = [
    "BusyError",
    "CheckError",
    "Filing",
    "InputError",
    "LoadResult",
    "Pruning",
    "Question",
    "QuestionError",
    "RatewrightError",
    "RunResult",
    "Session",
    "UnloadResult",
    "adopt",
    "approve",
    "audit",
    "backtest",
    "backup",
    "bridge",
    "clear_override",
    "compare",
    "demo",
    "diff",
    "explain",
    "filing",
    "indicate",
    "initialise",
    "lcm",
    "list_overrides",
    "load",
    "loads",
    "monitor",
    "prune",
    "rate",
    "report",
    "restore",
    "revise",
    "set_override",
    "unload",
    "verify",
]
