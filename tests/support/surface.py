"""The public surface of the installed release, as data, and what another release has lost of it."""

import ast
import importlib
import inspect
import json
import pkgutil
import tempfile
from pathlib import Path

import duckdb
import typer

from ratewright import flows
from ratewright.cli.main import app
from ratewright.settings import Settings

PUBLIC = ("ratewright.flows", "ratewright.actuarial")
_PLAIN = (str, int, float, bool, tuple, type(None))


def record():
    return {"modules": modules(), "commands": commands(), "settings": settings(), "tables": tables()}


def modules():
    found = {}
    for top in PUBLIC:
        inner = pkgutil.walk_packages(importlib.import_module(top).__path__, f"{top}.")
        for name in sorted([top, *(module.name for module in inner)]):
            module = importlib.import_module(name)
            found[name] = {own: arguments(lookup(module, own)) for own in _names(module)}
    return found


def _names(module):
    """The public names that the module itself defines or lists, with the public members of its classes."""
    names = list(getattr(module, "__all__", []))
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        names += _defined(node)
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            methods = [one for one in node.body if isinstance(one, ast.FunctionDef)]
            names += [f"{node.name}.{name}" for method in methods for name in _defined(method)]
    return sorted(set(names) - {"log"})


def _defined(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        names = [node.name]
    else:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [target.id for target in targets if isinstance(target, ast.Name)]
    return [name for name in names if not name.startswith("_")]


def lookup(module, dotted):
    for name in dotted.split("."):
        module = getattr(module, name)
    return module


def arguments(member):
    """Each argument as "name kind [default]"; None for what is not a function or a class of the project."""
    is_ours = str(getattr(member, "__module__", "")).startswith("ratewright")
    if not (is_ours and (inspect.isroutine(member) or inspect.isclass(member))):
        return None
    try:
        parameters = inspect.signature(member).parameters.values()
    except ValueError:  # an exception, which takes anything
        return None
    return [" ".join([one.name, one.kind.name.lower(), *_default(one.default)]) for one in parameters]


def _default(value):
    return [] if value is inspect.Parameter.empty else [repr(value) if isinstance(value, _PLAIN) else "..."]


def every_command(group=None, path=()):
    for name, member in (group or typer.main.get_command(app)).commands.items():
        yield from every_command(member, (*path, name)) if hasattr(member, "commands") else [((*path, name), member)]


def commands():
    """Each command's flags, and its arguments by position, with the default or else "required"."""
    found = {"": {flag: "False" for one in typer.main.get_command(app).params for flag in one.opts}}
    for path, command in every_command():
        positional = [one for one in command.params if one.param_type_name == "argument"]
        found[" ".join(path)] = {
            name: "required" if one.required else str(one.default)
            for one in command.params
            for name in ([f"argument {positional.index(one) + 1}"] if one in positional else one.opts)
        }
    return found


def settings():
    def flat(model, prefix):
        for name, field in type(model).model_fields.items():
            value, key = getattr(model, name), prefix + (field.alias or name)
            yield from flat(value, f"{key}.") if hasattr(value, "model_dump") else [(key, json.dumps(value))]

    return dict(flat(Settings(), ""))


def tables():
    """The columns of every table and view of a new warehouse, in order, each with its type."""
    with tempfile.TemporaryDirectory() as folder:
        flows.initialise(folder, Path(folder, "new.duckdb"))
        with duckdb.connect(Path(folder, "new.duckdb")) as connection:
            return dict(
                connection.execute(
                    "select schema_name || '.' || table_name, list(column_name || ' ' || data_type order by "
                    "column_index) from duckdb_columns() where database_name = 'new' and not internal "
                    "group by all order by all"
                ).fetchall()
            )


def lost_imports(released):
    for name, members in released.items():
        try:
            module = importlib.import_module(name)
        except ImportError:
            yield f"the module {name}"
            continue
        for member, before in members.items():
            try:
                if not _takes(before, arguments(lookup(module, member))):
                    yield f"the arguments of {name}.{member}"
            except AttributeError:
                yield f"{name}.{member}"


def _takes(before, now):
    """Whether every call that suited the arguments `before` means the same under those `now`."""
    if before is None or now is None:
        return before is None
    was, positional = ([one for one in listed if "positional" in one.split()[1]] for listed in (before, now))
    added = [one.split() for one in now if one not in before]
    optional = all(len(words) > 2 or words[1].startswith("var_") for words in added)
    return set(before) <= set(now) and positional[: len(was)] == was and optional


def lost_flags(released, current):
    for command, flags in released.items():
        now = current.get(command, {})
        for flag, default in flags.items():
            if flag not in now or default not in ("required", now[flag]):
                yield f"{command} {flag}"
        yield from (f"{command} without {flag}" for flag in now if now[flag] == "required" and flag not in flags)


def lost_settings(released, current):
    return (name for name, default in released.items() if current.get(name) != default)


def lost_columns(released, current):
    """Columns keep their places too, for those who read `select *` by position."""
    for table, columns in released.items():
        now = current.get(table, [])
        yield from (f"{table}.{column}" for i, column in enumerate(columns) if now[i : i + 1] != [column])
