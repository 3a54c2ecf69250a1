"""The inbox of the scheduled revision."""

import os
from functools import partial

import pytest
from helpers import small_book

from ratewright.flows import InputError
from ratewright.flows.engine.runner import rehearse
from ratewright.flows.revision import REVISION
from ratewright.flows.schedule.inbox import load_inbox
from ratewright.settings import Settings
from ratewright.warehouse.connection import Warehouse

BOOK = small_book(states=["A"], classes=8).experience


TRIAL = partial(rehearse, REVISION, Settings())


def test_the_inbox_loads_new_files_together_or_not_at_all(desk):
    desk.load("classes", "class_code\n1\n")
    warehouse, inbox = Warehouse(desk.db), desk.folder / "in"
    assert [finding.code for finding in load_inbox(warehouse, inbox, TRIAL)] == ["no_inbox"]
    inbox.mkdir()
    os.utime(desk.write("in/Experience-z.csv", BOOK), (0, 0))
    desk.write("in/experience-a.csv", BOOK.query("policy_year == 2023").assign(payroll=1))
    desk.write("in/~$experience.xlsx", "lock")
    desk.write("in/README.md", "notes")
    for name, words in (("underlying.csv", "underlying.csv, line 2"), ("experiance.csv", "does not start with a kind")):
        bad = desk.write(f"in/{name}", "class_code,pure_premium\n1,x\n")
        with pytest.raises(InputError, match=words):
            load_inbox(warehouse, inbox, TRIAL)
        assert desk.value("select count(*) from input.experience") == 0
        bad.unlink()
    assert {"inbox_stray", "inbox_loaded", "payroll_drop"} <= {
        finding.code for finding in load_inbox(warehouse, inbox, TRIAL)
    }
    assert desk.value("select max(payroll) from input.experience where policy_year = 2023") == 1
    assert [finding.code for finding in load_inbox(warehouse, inbox, TRIAL)] == ["inbox_stray"]

    # This file is sound by itself, but would replace a year with one that has other parts.
    desk.write("in/experience-b.csv", "state,class_code,policy_year,payroll,losses\nA,0005,2023,1000,3\n")
    with pytest.raises(InputError, match=r"With experience-b\.csv, the run fails"):
        load_inbox(warehouse, inbox, TRIAL)
    assert desk.value("select count(*) from input.experience") == len(BOOK)
