"""The quick ways give what the libraries give: pandera on a model, and pandas on groups."""

import numpy as np
import pandas as pd
import pytest
from pandera.errors import SchemaError

from ratewright.schemas.audit import AUDIT
from ratewright.schemas.fields import RULES, columns, key_of, name_of
from ratewright.schemas.frames import conform
from ratewright.schemas.inputs import INPUTS
from ratewright.schemas.peters_test import SignificanceReport
from ratewright.schemas.results import RESULTS

MODELS = [*INPUTS.values(), *RESULTS.values(), *AUDIT]
ODD = {"number": [-1.0, 0.0, 1.0, 2.0, np.inf, -np.inf, np.nan], "integer": [-1, 0, 1001], "text": ["odd", None]}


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
            assert {rule for rule, _ in ours.rules} <= RULES.keys()
        # `conform` would not see any of these.
        assert not (schema.checks or schema.parsers or any(column.unique for column in theirs))


def sound_row(model):
    usual = {"text": "a", "integer": 1, "number": 0.5, "money": 0.5, "flag": True, "time": pd.Timestamp(0)}
    return {c.name: dict(c.rules).get("isin", [usual[c.type]])[0] for c in columns(model)}


def passes(check, *arguments):
    try:
        check(*arguments)
    except SchemaError:
        return False
    return True


def test_conform_refuses_what_pandera_refuses():
    seen, verdicts = set(), []
    for model in RESULTS.values():
        for column in columns(model):
            if (kind := (column.type, column.nullable, column.rules)) not in seen:
                seen.add(kind)
                for value in ODD.get(column.type, []):
                    rows = pd.DataFrame([sound_row(model) | {column.name: value}])
                    rows = rows.astype({c.name: c.dtype for c in columns(model)})
                    verdicts.append(passes(model.validate, rows))
                    assert passes(conform, model, rows) == verdicts[-1], (model, column.name, value)
    assert min(verdicts.count(True), verdicts.count(False)) > 20


def test_conform_sorts_by_the_key_and_refuses_a_repeat():
    row = sound_row(SignificanceReport)
    rows = pd.DataFrame([row | {"state": state, "part": part} for state, part in ("bx", "ay", "ax")])
    assert conform(SignificanceReport, rows)[["state", "part"]].sum(axis=1).tolist() == ["ax", "ay", "bx"]
    with pytest.raises(SchemaError, match="not unique"):
        conform(SignificanceReport, rows.iloc[[0, 1, 2, 0]])
