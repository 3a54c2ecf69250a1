"""The files that `init` writes, made from the settings' and the inputs' models."""

import json
import textwrap

from pydantic.fields import FieldInfo

from ratewright.schemas.fields import columns
from ratewright.schemas.inputs import INPUTS, traits
from ratewright.schemas.inputs.revision import USUAL_PARTS
from ratewright.settings import Settings, sections


def settings_template() -> str:
    """Every setting, commented out, at its default or else at an example."""
    lines = ["# Settings for `ratewright run --config revision.toml`. Remove the # from a line to set it.", ""]
    tables = []
    for name, field in Settings.model_fields.items():
        if name in sections():
            section = sections()[name]
            tables += [*_comment(section.__doc__), f"[{name}]", ""]
            tables += [line for key, inner in section.model_fields.items() for line in _entry(key, inner)]
        elif isinstance(field.default, dict):
            examples = [f"# {key} = {json.dumps(value)}" for key, value in (field.examples or [{}])[0].items()]
            tables += [*_comment(field.description), f"[{name}]", *examples, ""]
        else:
            lines += _entry(name, field)
    return "\n".join(lines + tables)


def _comment(text: str | None) -> list[str]:
    return textwrap.wrap(" ".join(str(text).split()), 110, initial_indent="## ", subsequent_indent="## ")


def _entry(name: str, field: FieldInfo) -> list[str]:
    value = field.examples[0] if field.examples else field.default
    return [*_comment(field.description), f"# {field.alias or name} = {_toml(value)}", ""]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + " }"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)


def input_template(kind: str) -> str:
    """The header of a file of this kind. Optional columns with a default are left out: they cannot be empty."""
    names = [f"{part}_{measure}" for part in USUAL_PARTS for measure in ("losses", "claims")]
    left_out = ("state", "coverage", "company", *traits(kind).supplied, *traits(kind).rare)
    shown = [column.name for column in columns(INPUTS[kind], names) if column.name not in left_out]
    return ",".join(shown) + "\n"
