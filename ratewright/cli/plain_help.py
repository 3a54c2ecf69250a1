"""Help without the Python types and ranges that Typer adds to it."""

import re
from typing import Any

from typer.core import TyperCommand

# Such as "[x>=1]", or the end of "[default: 4200; 0<=x<=65535]". Each option's own help gives its range in words.
_RANGE = re.compile(r"\s+\[[\d<=]*x[<>]=\d+\]$|; [\d<=]*x[<>]=\d+(?=\]$)")


class PlainCommand(TyperCommand):
    """A metavar hides an option's type, but not its range, nor the type that follows an argument's name."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                name, text = record[0], _RANGE.sub("", record[1])
                if parameter.param_type_name == "argument":
                    sections["Arguments"].append((name.split()[0], text))
                else:
                    sections["Options"].append((name, text))
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)
