"""A desk whose warehouse is in memory, and whose revisions stop at the step under test."""

from contextlib import nullcontext, suppress
from pathlib import Path

from helpers import Desk

from ratewright.flows.backtesting import BACKTEST
from ratewright.flows.comparison import comparison
from ratewright.flows.indication import INDICATION
from ratewright.flows.inputs.storing import store
from ratewright.flows.rating.start import RATINGS
from ratewright.flows.revision import REVISION
from ratewright.flows.running.runner import Run, RunResult, execute, run_unpublished
from ratewright.intake.reader import read_input
from ratewright.settings import read_settings
from ratewright.sql import in_memory
from ratewright.warehouse.layout import complete_layout


def empty_warehouse():
    connection = in_memory()
    connection.execute("attach ':memory:' as warehouse; use warehouse; set threads = 1")
    complete_layout(connection)
    return connection


class _ReachedError(Exception):
    pass


class _RunUntil(Run):
    def __init__(self, settings, last):
        super().__init__(settings)
        self.last = last

    def accept(self, stage, written):
        super().accept(stage, written)
        if stage == self.last:
            raise _ReachedError


class Bench(Desk):
    """All of its work is one transaction on `connection`, which `clear` undoes. It stands in for the warehouse too."""

    def __init__(self, folder, connection, until="rates"):
        super().__init__(folder)
        self.connection, self.until = connection, until
        connection.begin()

    def clear(self):
        self.connection.rollback()
        self.connection.begin()

    def writing(self):
        return nullcontext(self.connection)

    def load(self, kind, content, name=None, **options):
        path = content if isinstance(content, Path) else self.write(f"{kind}.csv", content)
        return store(self.connection, read_input(kind, path, rate_set=name, **options))

    def revise(self, until=None, config=None, **settings):
        """The revision as far as the stage `until`, or else the bench's own. Nothing is published."""
        run = _RunUntil(read_settings(config, settings), until or self.until)
        with suppress(_ReachedError):
            run_unpublished(REVISION, run, self.writing())
        return RunResult(0, run.results, run.findings, "")

    def _execute(self, procedure, config=None, **settings):
        return execute(procedure, self, read_settings(config, settings))

    def publish(self, **settings):
        return self._execute(REVISION, **settings)

    def indicate(self, config=None, **settings):
        """Nothing is published."""
        run = Run(read_settings(config, settings))
        run_unpublished(INDICATION, run, self.writing())
        return RunResult(0, run.results, run.findings, "")

    def rate(self, what, **settings):
        return self._execute(RATINGS[what], **settings)

    def compare(self, first, second, year, **settings):
        years = [year] if isinstance(year, int) else year
        return self._execute(comparison([str(first), str(second)], years), **settings)

    def backtest(self, methods=(), first_year=None, **settings):
        return self._execute(BACKTEST, backtest={"method": list(methods), "from": first_year}, **settings)

    def sql(self, query):
        return self.connection.execute(query).df()
