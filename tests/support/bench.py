"""A desk whose warehouse is in memory, and whose revisions stop at the step under test."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from helpers import Desk
from indications import AS_IT_IS

from ratewright.flows.backtesting import BACKTEST
from ratewright.flows.comparison import comparison
from ratewright.flows.indication import INDICATION
from ratewright.flows.inputs.storing import store
from ratewright.flows.rating.start import RATINGS
from ratewright.flows.revision import REVISION
from ratewright.flows.running.questions import ask, questions_in
from ratewright.flows.running.run import Run
from ratewright.flows.running.runner import RunResult, execute, findings_of, run_unpublished
from ratewright.intake.reader import read_input
from ratewright.settings import read_settings
from ratewright.sql import in_memory
from ratewright.warehouse.layout import complete_layout


def empty_warehouse():
    connection = in_memory()
    connection.execute("attach ':memory:' as warehouse; use warehouse; set threads = 1")
    complete_layout(connection)
    return connection


class Bench(Desk):
    """All of its work is one transaction on `connection`, which `clear` undoes. It stands in for the warehouse too.
    A run with no settings file has the `answers`, unless its own settings differ, and goes on past any question as a
    preview does. Clear them to meet the defaults and be asked."""

    def __init__(self, folder, connection, until="rates"):
        super().__init__(folder)
        self.connection, self.until, self.answers = connection, until, AS_IT_IS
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
        """The revision as far as the stage `until`, or else the bench's own. A tuple names the tables that are needed,
        and then only their stages run. Nothing is published."""
        until, names = until or self.until, [stage.name for stage in REVISION.stages]
        if isinstance(until, tuple):
            return self.unpublished(REVISION, config, until, **settings)
        return self.unpublished(replace(REVISION, stages=REVISION.stages[: names.index(until) + 1]), config, **settings)

    def unpublished(self, procedure, config=None, until=(), **settings):
        run = Run(self._settings(config, settings))
        run_unpublished(procedure, run, self.writing(), until=until)
        findings = findings_of(procedure, run)
        if not self.answers:
            ask(questions_in(findings))
        return RunResult(0, run.results, findings, "", run.unused_settings, run.unused_inputs)

    def _execute(self, procedure, config=None, **settings):
        return execute(
            replace(procedure, asks=procedure.asks and not self.answers), self, self._settings(config, settings)
        )

    def _settings(self, config, settings):
        answers = {} if config else self.answers
        if "full_credibility" in settings.get("rate_level", {}):
            answers = answers | {"rate_level": {}}
        return read_settings(config, settings | {name: one | settings.get(name, {}) for name, one in answers.items()})

    def publish(self, **settings):
        return self._execute(REVISION, **settings)

    def indicate(self, config=None, until=("rate_level",), **settings):
        return self.unpublished(INDICATION, config, until, **settings)

    def rate(self, what, **settings):
        return self._execute(RATINGS[what], **settings)

    def compare(self, first, second, year, **settings):
        years = [year] if isinstance(year, int) else year
        return self._execute(comparison([str(first), str(second)], years), **settings)

    def backtest(self, methods=(), first_year=None, **settings):
        return self._execute(BACKTEST, backtest={"method": list(methods), "from": first_year}, **settings)

    def sql(self, query):
        return self.connection.execute(query).df()
