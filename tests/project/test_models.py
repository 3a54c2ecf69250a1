"""The models: how they are read, and that pandera sees every table."""

import pandas as pd
import pytest
from books import TWO_YEARS
from pandera.errors import SchemaError
from pandera.pandas import DataFrameSchema

from ratewright.exhibits.reference import pages
from ratewright.schemas import keys
from ratewright.schemas.audit import AUDIT
from ratewright.schemas.fields import columns, integer, key_of, name_of, number
from ratewright.schemas.frames import conform
from ratewright.schemas.inputs import INPUTS
from ratewright.schemas.inputs.kinds import ClassInput, Kind
from ratewright.schemas.out_of_time.peters_test import SignificanceReport
from ratewright.schemas.results import RESULTS

MODELS = [*INPUTS.values(), *RESULTS.values(), *AUDIT]


def test_the_columns_are_those_of_the_schema():
    for model in MODELS:
        schema = model.to_schema()
        assert (name_of(model), key_of(model)) == (schema.name, schema.unique)
        theirs = [column for column in schema.columns.values() if not column.regex]
        assert [(c.name, c.nullable, len(c.rules)) for c in columns(model)] == [
            (c.name, c.nullable, len(c.checks)) for c in theirs
        ]
        for ours, column in zip(columns(model), theirs, strict=True):
            assert ours.type == "text" or ours.dtype == column.dtype.type
        # The SQL and the sieve's patterns for large listings would not see any of these.
        assert not (schema.checks or schema.parsers or any(column.unique for column in theirs))


def sound_row(model):
    usual = {"text": "a", "integer": 1, "number": 0.5, "money": 0.5, "flag": True, "time": pd.Timestamp(0)}
    return {c.name: dict(c.rules).get("in", [usual[c.type]])[0] for c in columns(model)}


def test_conform_sorts_by_the_key_and_refuses_a_repeat():
    row = sound_row(SignificanceReport)
    rows = pd.DataFrame([row | {"state": state, "part": part} for state, part in ("bx", "ay", "ax")])
    assert conform(SignificanceReport, rows)[["state", "part"]].sum(axis=1).tolist() == ["ax", "ay", "bx"]
    with pytest.raises(SchemaError, match="not unique"):
        conform(SignificanceReport, rows.iloc[[0, 1, 2, 0]])


def test_pandera_validates_every_table_of_a_run(bench, monkeypatch):
    bench.load("experience", TWO_YEARS)
    seen, validate = set(), DataFrameSchema.validate
    monkeypatch.setattr(
        DataFrameSchema,
        "validate",
        lambda schema, *rows, **how: (seen.add(schema.name), validate(schema, *rows, **how))[1],
    )
    filled = {name for name, rows in bench.publish().tables.items() if len(rows)}
    assert len(filled) > 25
    assert {"experience", "runs", "stages", "findings", *filled} <= seen


def test_a_new_kind_of_input_takes_only_a_model(desk, monkeypatch):
    class Headcounts(ClassInput, name="headcounts", key=keys.CLASS_YEAR):
        """Employees: one row per state, class and policy year."""

        policy_year: int = integer("Policy year.")
        employees: float = number("Number of employees.", ge=0)

        _kind = Kind(slice=("state", "policy_year"), synonyms={"employees": "staff"})

    desk.load("experience", TWO_YEARS)
    monkeypatch.setitem(INPUTS, "headcounts", Headcounts)
    loaded = desk.load("headcounts", "Class,PY,Staff\n1,2020,30\n2,2020,12\n1,2021,7\n")
    assert loaded.totals["employees"].tolist() == [42, 7]
    assert desk.load("headcounts", "Class,PY,Staff\n1,2020,31\n").rows_replaced == 2
    desk.revise()
    assert desk.value("select sum(employees) from audit.snapshot_headcounts") == 38
    assert "headcounts" in pages()["tables.md"]
