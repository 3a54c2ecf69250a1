"""Real viewers of a report: Chromium for the page, and LibreOffice for the workbook."""

import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


@contextmanager
def browsing(path):
    """The page, offline. It must log nothing, raise nothing, open no alert, and ask for no other file."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=QUIET)
        page, events, requests = browser.new_page(offline=True), [], []
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert (events, requests) == ([], [path.as_uri()])


def recalculated(*workbooks, folder):
    """Each of openpyxl's workbooks, which saves formulas without their values, once LibreOffice has computed them."""
    paths = [folder / f"bare-{i}.xlsx" for i in range(len(workbooks))]
    for workbook, path in zip(workbooks, paths, strict=True):
        workbook.save(path)
    return [openpyxl.load_workbook(path, data_only=True) for path in saved_as("xlsx", *paths, folder=folder)]


def saved_as(kind, *paths, folder):
    """Each file, once LibreOffice has opened it and saved it as this kind."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    call = [program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder / "done", *paths]
    subprocess.run(call, check=True, capture_output=True, timeout=300)
    return [folder / "done" / f"{path.stem}.{kind}" for path in paths]


def printed_pages(*paths, folder):
    """The text of each page of each file."""
    calls = ([program("pdftotext"), "-layout", path, "-"] for path in saved_as("pdf", *paths, folder=folder))
    return [subprocess.run(call, check=True, capture_output=True, text=True).stdout.split("\f")[:-1] for call in calls]


def assert_recalculates(*paths, folder):
    """Every formula gives the value that is stored beside it. Gives the recalculated workbooks."""
    books = [openpyxl.load_workbook(path) for path in paths]
    again = recalculated(*books, folder=folder)
    for path, book, computed in zip(paths, books, again, strict=True):
        stored = openpyxl.load_workbook(path, data_only=True)
        cells = [(sheet.title, c.coordinate) for sheet in book for row in sheet for c in row if c.data_type == "f"]
        assert cells
        values = [[one[sheet][cell].value for sheet, cell in cells] for one in (computed, stored)]
        np.testing.assert_allclose(*values, rtol=1e-9, atol=1e-12, err_msg=path.name)
    return again


def sheet_frame(workbook, name):
    header, *rows = workbook[name].iter_rows(min_row=3, values_only=True)
    return pd.DataFrame(rows, columns=header)


def fill_in_review(path, *selections):
    """A copy of the workbook with each class's selection, reason and word for final. Its rows are then put in another
    order, and every other one is hidden, as a sort and a filter would leave them."""
    book = openpyxl.load_workbook(path)
    sheet, given = book["Review"], {code: cells for code, *cells in selections}
    headers, *rows = (list(row) for row in sheet.iter_rows(min_row=3, values_only=True))
    at = headers.index("Your selection")
    for number, row in enumerate(sorted(rows, key=lambda row: row[headers.index("Class")], reverse=True), 4):
        row[at : at + 3] = given.pop(row[headers.index("Class")], [None] * 3)
        for column, value in enumerate(row, 1):
            sheet.cell(number, column).value = value
        sheet.row_dimensions[number].hidden = number % 2 == 0
    assert not given
    book.save(filled := Path(path).with_name("filled.xlsx"))
    return filled
