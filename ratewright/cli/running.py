"""Commands that run a flow."""

from typing import Annotated, Any

import typer

from ratewright.cli.options import (
    Config,
    Dask,
    Db,
    Direct,
    Format,
    Name,
    States,
    Strict,
    Through,
    Wait,
    Years,
    argument,
    option,
)
from ratewright.cli.printing import OutputFormat, mention_unread_settings, print_frame, print_summary
from ratewright.cli.progress import running
from ratewright.warehouse.connection import DEFAULT_WAIT

# Written out, as importing the methods would make --help slow.
_METHODS = (
    "classical, classical-underlying, three-way, buhlmann-straub, hierarchical, limited-fluctuation, bailey, adaptive, "
    "flat, indicated, underlying or auto"
)
_BRIEF_COMPARISON = [
    "state",
    "part",
    "m",
    "variance_1",
    "variance_2",
    "t",
    "s_lower",
    "s_upper",
    "pitman_morgan_p_value",
    "p_value",
    "better",
]


def run(
    state: States = None,
    through: Through = None,
    years: Years = None,
    method: Annotated[
        str | None,
        option(
            "METHOD",
            f"{_METHODS}. Default credibility method: adaptive.",
            "--method",
        ),
    ] = None,
    against: Annotated[
        str | None,
        option(
            "METHOD",
            "The method to compare with in the out-of-time test. Default: underlying if underlying pure premiums "
            "were input, otherwise flat.",
        ),
    ] = None,
    coverage: Annotated[str | None, option("COVERAGE", "The one coverage to rate. Default: all.", "--coverage")] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show the summary and the largest rate changes, but store nothing.")
    ] = False,
    strict: Strict = False,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    dask: Dask = None,
    wait: Wait = DEFAULT_WAIT,
    output: Annotated[
        OutputFormat,
        option("FORMAT", "Output format: table prints the summary; csv or json prints every class's rate.", "--format"),
    ] = OutputFormat.TABLE,
) -> None:
    """Revise the class rates, test them, and publish the results.

    The test is out of time: it compares pure premiums with the losses of a year that they were not fitted on.

    Example: ratewright run --through 2024 --method classical --against buhlmann-straub
    """
    mention_unread_settings(config)
    flags: dict[str, Any] = {"state": state, "through": through, "years": years, "method": method, "against": against}
    flags |= {"name": name, "coverage": coverage, "strict": strict or None}
    with running(direct or preview):
        from ratewright import flows

        result = flows.revise(db, config=config, direct=direct, preview=preview, dask=dask, wait=wait, **flags)
    print_summary(result.summary, db, aside=output != OutputFormat.TABLE)
    if output != OutputFormat.TABLE:
        print_frame(result.tables["rates"], output)


def compare(
    first: Annotated[str, argument("A", "The first set of rates: a run (id, name or latest), or an input set's name.")],
    second: Annotated[
        str, argument("B", "The second set of rates: a run (id, name or latest), or an input set's name.")
    ],
    year: Annotated[
        list[int],
        option("YEAR", "A policy year to test on. Give several as --year 2023 2024, or repeat the flag.", "--year"),
    ],
    more_years: Annotated[
        list[int] | None, argument("YEAR", "Further policy years to test on, written after --year.")
    ] = None,
    state: States = None,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    dask: Dask = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Test two sets of rates against the losses of one or more years.

    Example: ratewright compare latest bureau --year 2024
    """
    years = [*year, *(more_years or [])]
    with running(direct):
        from ratewright import flows

        result = flows.compare(
            first, second, years, db, config=config, direct=direct, dask=dask, wait=wait, state=state, name=name
        )
    report = result.tables["comparison_report"]
    if output == OutputFormat.TABLE:
        print_summary(result.summary, db)
        names = report[["rate_set_1", "rate_set_2"]].iloc[0]
        sets = (
            given if given == n else f"{given}, called {n}" for given, n in zip((first, second), names, strict=True)
        )
        print("\nSet 1 is {}. Set 2 is {}.".format(*sets))
        report = report[_BRIEF_COMPARISON + ["note"] * bool(report["note"].notna().any())]
    print_frame(report, output)


def backtest(
    method: Annotated[
        list[str] | None,
        option(
            "METHOD",
            f"A credibility method to rank: {_METHODS}. May be repeated. Default: all that can run, but auto.",
            "--method",
        ),
    ] = None,
    first_year: Annotated[
        int | None, option("YEAR", "First policy year to test. Default: the third year in the input.", "--from")
    ] = None,
    through: Annotated[
        int | None, option("YEAR", "Last policy year to test. Default: the last year in the input.")
    ] = None,
    years: Annotated[
        int | None, option("NUMBER", "Maximum number of policy years that each fit uses. Default: 5.")
    ] = None,
    state: States = None,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    dask: Dask = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Rank the credibility methods by how well they predict.

    Each method is refitted on the years before each test year, and scored on that year's losses.

    Example: ratewright backtest --method adaptive --method classical --from 2022
    """
    flags = {"state": state, "through": through, "years": years, "name": name}
    with running(direct):
        from ratewright import flows

        result = flows.backtest(
            db, methods=method, first_year=first_year, config=config, direct=direct, dask=dask, wait=wait, **flags
        )
    if output == OutputFormat.TABLE:
        print_summary(result.summary, db)
    else:
        from ratewright.exhibits.terminal.ranking import ranking

        print_frame(ranking(result.tables), output)
