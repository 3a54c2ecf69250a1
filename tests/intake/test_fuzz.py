"""Whatever a cell holds, our parsers end in a value or in a refusal that names its line."""

import random
from datetime import date

import pytest
from helpers import few_of

from ratewright.errors import InputError
from ratewright.intake.reader import read_input
from ratewright.intake.triangles.words import across
from ratewright.intake.values.dates import ORDERS, date_of
from ratewright.intake.values.years import year_in, year_of

PIECES = [
    *"0 00 1 2 7 12 13 29 31 99 202 1899 2020 2021 9999 20233 43831 202013 99999999999999999999 1e5 e400 .0".split(),  # noqa: SIM905
    *"jan Feb sept Q1 q5 H2 FY py year mos th to am T Z CR USD nan inf".split(),  # noqa: SIM905
    *(
        "-",
        "/",
        ".",
        ",",
        " ",
        "'",
        "(",
        ")",
        "$",
        "%",
        "+",
        ":",
        "*",
        "\u2013",
        "\u00a0",
        "\u00b2",
        "\u0663",
        "\uff11",
    ),
]
FILES = {
    "number": ("exposure", "class;year;payroll\n1;2020;5\n2;2020;{}"),
    "year": ("exposure", "class;year;payroll\n1;2020;5\n2;{};5"),
    "date": ("changes", "date;kind;change\n2020-01-15;rate;0.1\n{};wage;0.1"),
    "age": ("triangles", "year;age;paid\n2020;12;5\n2020;{};6\n2021;12;5"),
    "age across": ("triangles", "Paid\nyear;12;{}\n2020;5;6\n2021;5;"),
    "origin": ("triangles", "year;age;paid\n2020;12;5\n2020;24;6\n{};12;5"),
}


def texts(seed, count):
    chance = random.Random(seed)
    return ["".join(chance.choices(PIECES, k=chance.randint(1, 5))) for _ in range(count)]


def test_the_parsers_give_a_value_or_none():
    for text in texts(30, 20_000):
        assert {type(date_of(text, order, True)) for order in ORDERS} <= {date, type(None)}, text
        assert type(year_of(text)) in (int, type(None)), text
        assert (year_in(text) or ("",))[0] in text
        assert across(text) is None or across(text).value in text


@pytest.mark.parametrize("count", few_of([12, 300], 0))
@pytest.mark.parametrize("what", FILES)
def test_a_file_with_any_cell_loads_or_is_refused(desk, what, count):
    kind, text = FILES[what]
    outcomes = []
    for cell in texts(what, count):
        try:
            outcomes.append(read_input(kind, desk.write("in.csv", text.format(cell))).count > 0)
        except InputError as error:
            assert "in.csv" in str(error), cell
            outcomes.append(False)
    assert not all(outcomes)
