"""A flag that a message suggests does what it says, whichever shell it is pasted into."""

import re
import shlex

import pytest

from ratewright.machine.shell import shell_word


@pytest.mark.parametrize(
    "headers",
    ["class_code,policy_year,Payrol ($000),losses,x", "class_code,policy_year,Wages $,Remuneration ($),losses"],
)
def test_a_suggested_flag_needs_no_quoting_that_a_shell_lacks(desk, headers):
    path = desk.write("e.csv", f"{headers}\n1,2024,5000,5000,7\n")
    [hint, *_] = re.findall(r'--map (?:"[^"]*"|\S+[^.\s])', desk.command("load", "experience", path).err)
    assert not set(hint) & set("$`'")
    assert desk.command("load", "experience", path, *shlex.split(hint)).code == 0


def test_a_path_is_quoted_for_the_shells_of_its_system(monkeypatch):
    assert [shell_word(text) for text in ("book.duckdb", "Año 2026/b.duckdb", "a,b", "$x")] == [
        "book.duckdb",
        '"Año 2026/b.duckdb"',
        '"a,b"',
        "'$x'",
    ]
    monkeypatch.setattr("sys.platform", "win32")
    assert shell_word(r"C:\Rate work\book.duckdb") == r'"C:\Rate work\book.duckdb"'


def test_a_workbook_that_is_open_in_excel_says_so(desk, monkeypatch):
    path = desk.write("e.csv", "class_code,policy_year,payroll,losses\n1,2024,5000,7\n")
    desk.write("~$e.csv", "owner")
    assert "only what was last saved" in desk.command("load", "experience", path).out

    def refused(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr("pathlib.Path.replace", refused)
    assert "If it is open in Excel" in desk.command("query", "select 1", "--out", "o.xlsx").err
    assert not list(desk.folder.glob(".*"))
