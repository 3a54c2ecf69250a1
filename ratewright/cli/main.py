"""The `ratewright` command."""

import atexit
import gc
import os
import re
import sys
from typing import Annotated

import duckdb
import typer

from ratewright.cli import (
    auditing,
    backups,
    calc_mowbray,
    calc_ranges,
    calc_sizes,
    filing,
    indicating,
    loading,
    monitoring,
    multipliers,
    overriding,
    pruning,
    rating,
    reading,
    running,
    serving,
    unloading,
    workbench,
)
from ratewright.cli.plain_help import PlainCommand
from ratewright.errors import InputError, RatewrightError
from ratewright.machine import stopping
from ratewright.machine.prefect_environment import keep_out_of_users_home
from ratewright.machine.terminal import screened


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"Ratewright {version('ratewright')}")
        raise typer.Exit


app = typer.Typer(
    help="Tested, auditable rates for workers' compensation. Start with: ratewright ui",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(workbench.ui, loading.demo, loading.init, loading.load, unloading.loads, unloading.unload),
    *(running.run, indicating.indicate, multipliers.lcm, running.compare, running.backtest),
    *(auditing.report, filing.filing, monitoring.monitor, reading.query, reading.runs),
    *(auditing.audit, auditing.explain, auditing.diff, auditing.verify, auditing.approve, auditing.adopt),
    *(backups.backup, backups.restore, pruning.prune, serving.serve),
):
    # SQL may start with a comment, which looks like a flag.
    app.command(cls=PlainCommand, context_settings={"ignore_unknown_options": command is reading.query})(command)

override = typer.Typer(
    help="Set, clear and list the pure premiums that are selected by judgment.", no_args_is_help=True
)
app.add_typer(override, name="override")
override.command("set", cls=PlainCommand)(overriding.set_one)
override.command("clear", cls=PlainCommand)(overriding.clear)
override.command("list", cls=PlainCommand)(overriding.list_all)

rate = typer.Typer(help="Law costing, schedule and experience rating, and excess tables.", no_args_is_help=True)
app.add_typer(rate, name="rate")
for rating_command in (rating.prospective, rating.schedule, rating.experience, rating.excess):
    rate.command(cls=PlainCommand)(rating_command)

calc = typer.Typer(
    help="Calculators for credibility, chance ranges and excess ratios. They follow Mowbray and Bailey, and "
    "need no warehouse.",
    no_args_is_help=True,
)
app.add_typer(calc, name="calc")
calc.command("dependability", cls=PlainCommand)(calc_mowbray.dependability)
calc.command("range", cls=PlainCommand)(calc_ranges.loss_range)
calc.command("count-range", cls=PlainCommand)(calc_ranges.count_range)
calc.command("average-range", cls=PlainCommand)(calc_ranges.average_range)
calc.command("tables", cls=PlainCommand)(calc_ranges.sampling_tables)
calc.command("moments", cls=PlainCommand)(calc_ranges.sampling_moments)
calc.command("excess", cls=PlainCommand)(calc_sizes.excess)
calc.command("elimination", cls=PlainCommand)(calc_sizes.elimination)
calc.command("fit", cls=PlainCommand)(calc_sizes.fit)
calc.command("chance", cls=PlainCommand)(calc_sizes.chance)


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def _start_quickly() -> None:
    """These change the whole process, so they are only for one that is ours."""
    # Where these are installed, pandera spends over a second importing them, for features that are not used here.
    for name in ("dask.dataframe", "hypothesis"):
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    for name in [name for name in os.environ if name.startswith("PANDERA_")]:
        del os.environ[name]
    # The libraries' million objects live to the end, and need not be searched for garbage again and again.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)


def _carry_out(arguments: list[str] | None) -> None:
    for word in (word for word in arguments or sys.argv[1:] if re.search("[\ud800-\udfff]", word)):
        raise InputError(f"{word!a} is not text in this terminal's encoding. Type it again, or rename the file.")
    try:
        app(arguments, prog_name="ratewright")
    except RuntimeError as error:  # pathlib has no error of its own for these
        if not re.match("Could not determine home|Symlink loop", str(error)):
            raise
        raise InputError(
            f"A file's name cannot be followed ({str(error).rstrip('.')}). Write out its folder."
        ) from None
    except (MemoryError, duckdb.OutOfMemoryException):
        raise InputError("There is not enough memory. Close other programs, or ask for fewer rows at once.") from None
    finally:
        sys.stdout.flush()


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        _start_quickly()
        stopping.watch()
        keep_out_of_users_home()
    with screened():
        try:
            _carry_out(arguments)
        except RatewrightError as error:
            if not stopping.is_asked():
                print(error, file=sys.stderr)
            sys.exit(error.exit_code)
        finally:
            if stopping.is_asked():
                stopping.leave()
