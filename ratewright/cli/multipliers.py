"""The command that adopts a bureau's loss costs."""

from typing import Annotated, Any

import typer

from ratewright.cli.options import Config, Db, Direct, Name, States, Strict, Through, Wait, Years, option
from ratewright.cli.printing import OutputFormat, mention_unread_settings, print_frame, print_summary
from ratewright.cli.progress import running
from ratewright.warehouse.connection import DEFAULT_WAIT


def lcm(
    state: States = None,
    through: Through = None,
    years: Years = None,
    preview: Annotated[bool, typer.Option("--preview", help="Show the result, but store nothing.")] = False,
    strict: Strict = False,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    wait: Wait = DEFAULT_WAIT,
    output: Annotated[
        OutputFormat,
        option(
            "FORMAT", "Output format: table prints the summary; csv or json prints each company's rates.", "--format"
        ),
    ] = OutputFormat.TABLE,
) -> None:
    """Adopt a bureau's loss costs with each company's multiplier.

    It needs two editions of loss_costs, and the multipliers in the settings. Policies add the impact, and experience
    adds the support for each multiplier.

    Example: ratewright lcm --config multipliers.toml
    """
    mention_unread_settings(config)
    flags: dict[str, Any] = {"state": state, "through": through, "years": years, "name": name, "strict": strict or None}
    with running(direct or preview):
        from ratewright import flows

        result = flows.lcm(db, config=config, direct=direct, preview=preview, wait=wait, **flags)
    print_summary(result.summary, db, aside=output != OutputFormat.TABLE)
    if output != OutputFormat.TABLE:
        print_frame(result.tables["company_rates"], output)
