"""Commands that set, clear and list overrides."""

from typing import Annotated

import typer

from ratewright.cli.options import Db, Format, Wait, argument, option
from ratewright.cli.printing import OutputFormat, print_frame
from ratewright.warehouse.connection import DEFAULT_WAIT

Class = Annotated[str, argument("CLASS", "The class code.")]
State = Annotated[str | None, option("STATE", "The state. It is needed if the book has several.", "--state")]
Author = Annotated[str | None, option("NAME", "Who makes the change. Default: your login name.", "--author")]


def set_one(
    class_code: Class,
    pure_premium: Annotated[float, option("NUMBER", "Before expenses; per 100 of payroll, or the class's own unit.")],
    reason: Annotated[str, option("WORDS", "Why the formula is set aside.")],
    part: Annotated[
        str | None, option("PART", "The part. Default: the total, which is split as the formula is.", "--part")
    ] = None,
    state: State = None,
    final: Annotated[
        bool | None,
        typer.Option(
            "--final/--no-final",
            help="--final files the class's other parts as selected too. --no-final lets the overall change and the "
            "swing limits move the override. Default: it is filed as it is set.",
            show_default=False,
        ),
    ] = None,
    author: Author = None,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Select a class's pure premium by judgment. The other overrides stay as they are.

    Example: ratewright override set 5403 --pure-premium 4.25 --reason "A new process"
    """
    from ratewright import flows

    options = {"part": part, "state": state, "author": author}
    row = flows.set_override(class_code, pure_premium, reason, db, final=final, wait=wait, **options).iloc[0]
    formula = f", where the formula is {row['formula_when_set']:.6g}" * bool(row["formula_when_set"] >= 0)
    print(
        f"Class {row['class_code']}, {row['part']}: overridden at {row['pure_premium']:.6g}{formula}. "
        "The next `ratewright run` uses it."
    )


def clear(
    class_code: Class,
    part: Annotated[str | None, option("PART", "The part. Default: all.", "--part")] = None,
    state: State = None,
    author: Author = None,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Return a class to its formula pure premium.

    Example: ratewright override clear 5403
    """
    from ratewright import flows

    for row in flows.clear_override(class_code, db, part=part, state=state, author=author, wait=wait).itertuples():
        print(f"Class {row.class_code}, {row.part}: cleared the override of {row.pure_premium:.6g}.")


def list_all(db: Db = None, wait: Wait = DEFAULT_WAIT, output: Format = OutputFormat.TABLE) -> None:
    """List the overrides that stand. The table audit.override_history has the earlier ones too.

    Example: ratewright override list
    """
    from ratewright import flows

    print_frame(flows.list_overrides(db, wait=wait), output)
