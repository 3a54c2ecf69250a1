"""The `ratewright` command."""

import io
import sys

import typer

from ratewright.cli import loading, reading, running
from ratewright.errors import RatewrightError

app = typer.Typer(
    help="Tested, auditable class rates for workers' compensation. Start with: ratewright demo",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (loading.demo, loading.init, loading.load, running.run, running.compare, reading.query, reading.runs):
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # a file or pipe gets users' text whole, whatever the locale
    try:
        app(arguments, prog_name="ratewright")
    except RatewrightError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
