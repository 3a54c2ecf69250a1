"""The commands under `rate`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from ratewright.cli.options import Config, Db, Direct, Name, States, Strict, Through, Wait, option
from ratewright.cli.printing import print_summary
from ratewright.cli.progress import running
from ratewright.warehouse.connection import DEFAULT_WAIT


def _rate(what: str, db: Path | None, strict: bool, **options: Any) -> None:
    with running(options["direct"]):
        from ratewright import flows

        result = flows.rate(what, db, strict=strict or None, **options)
    print_summary(result.summary, db)


def prospective(
    amended: Annotated[
        Path | None, option("FILE.toml", "A settings file whose [law] section holds the amendments to this run's law.")
    ] = None,
    state: States = None,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    wait: Wait = DEFAULT_WAIT,
    strict: Strict = False,
) -> None:
    """Cost a benefit law, and any amendment to it.

    The input casualties are valued under each law, following Olifiers.

    Example: ratewright rate prospective --config law.toml --amended bill.toml
    """
    from ratewright.errors import InputError
    from ratewright.settings import read_settings

    other = amended and read_settings(amended).law.model_dump(exclude_unset=True)
    if amended and not other:
        raise InputError(f"--amended {amended} has nothing under [law]. Put the changes there.")
    _rate("prospective", db, strict, config=config, direct=direct, wait=wait, state=state, name=name, amended_law=other)


def experience(
    through: Through = None,
    state: States = None,
    db: Db = None,
    config: Config = None,
    name: Name = None,
    direct: Direct = False,
    wait: Wait = DEFAULT_WAIT,
    strict: Strict = False,
) -> None:
    """Experience rate each employer by its own claims.

    The plan follows Bailey, and is tested on a year that it was not fitted on.

    Example: ratewright rate experience --through 2023
    """
    _rate("experience", db, strict, config=config, direct=direct, wait=wait, state=state, name=name, through=through)


def _plain(what: str, told: str) -> Callable[..., None]:
    """A command that has no option of its own."""

    def command(
        state: States = None,
        db: Db = None,
        config: Config = None,
        name: Name = None,
        direct: Direct = False,
        wait: Wait = DEFAULT_WAIT,
        strict: Strict = False,
    ) -> None:
        _rate(what, db, strict, config=config, direct=direct, wait=wait, state=state, name=name)

    command.__name__, command.__doc__ = what, f"{told}\n\nExample: ratewright rate {what}"
    return command


schedule = _plain("schedule", "Schedule rate each plant by its inspected hazards.\n\nThe schedule follows Whitney.")
excess = _plain("excess", "Make excess and deductible tables from the input claims.")
