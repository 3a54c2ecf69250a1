"""The command that indicates the overall rate level."""

from typing import Annotated, Any

import typer

from ratewright.cli.options import Config, Db, Direct, Name, States, Strict, Wait, Years, option
from ratewright.cli.printing import OutputFormat, mention_unread_settings, print_frame, print_summary
from ratewright.cli.progress import running
from ratewright.warehouse.connection import DEFAULT_WAIT


def indicate(
    state: States = None,
    through: Annotated[
        int | None, option("YEAR", "Last year of the experience period. Default: the last that is 12 months old.")
    ] = None,
    years: Years = None,
    preview: Annotated[bool, typer.Option("--preview", help="Show the indication, but store nothing.")] = False,
    strict: Strict = False,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    wait: Wait = DEFAULT_WAIT,
    output: Annotated[
        OutputFormat,
        option(
            "FORMAT", "Output format: table prints the summary; csv or json prints each state's indication.", "--format"
        ),
    ] = OutputFormat.TABLE,
) -> None:
    """Indicate the overall change in the rate level, and publish it.

    It needs triangles and premium, or else the classes' experience and their current loss costs.

    Example: ratewright indicate --config revision.toml
    """
    mention_unread_settings(config)
    flags: dict[str, Any] = {"state": state, "through": through, "years": years, "name": name, "strict": strict or None}
    with running(direct or preview):
        from ratewright import flows

        result = flows.indicate(db, config=config, direct=direct, preview=preview, wait=wait, **flags)
    print_summary(result.summary, db, aside=output != OutputFormat.TABLE)
    if output != OutputFormat.TABLE:
        print_frame(result.tables["rate_level"], output)
