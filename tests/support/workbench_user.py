"""The workbench as a user has it: the command in a folder of its own, and Chromium at the address that it prints."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass

from playwright.sync_api import Page, expect, sync_playwright
from viewers import QUIET, program


@contextmanager
def started(folder, *flags, command=(sys.executable, "-P", "-m", "ratewright")):
    call = [*command, "ui", "--no-browser", *flags]
    with subprocess.Popen(call, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline() or process.stderr.read())[0]
        finally:
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=20)
            print(errors)
    assert (process.returncode, errors) == (0, "")


@dataclass
class User:
    page: Page

    def settle(self):
        """Until the page and its headline have followed the last change."""
        self.page.wait_for_selector("body:not([aria-busy=true]) #headline[aria-busy=false]", state="attached")

    def follow(self, name, within=None):
        """A page's fields are there a moment before its script, which a test is quick enough to find."""
        with self.page.expect_navigation():
            (within or self.page).get_by_role("link", name=name, exact=bool(within)).first.click()

    def open(self, step):
        self.follow(step, self.page.get_by_role("navigation"))
        self.settle()

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name).first.click()

    def drop(self, title, *paths):
        with self.page.expect_navigation():
            self.page.get_by_label(f"Files of: {title}", exact=True).set_input_files(paths)

    def load(self, title, *paths, sheet=None):
        self.drop(title, *paths)
        if sheet:
            self.choose("Sheet", sheet)
        self.finish_load()

    def finish_load(self):
        with self.page.expect_navigation():
            self.press(re.compile(r"^Load \d"))

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(value)
        self.settle()

    def enter(self, label, text, within=None):
        box = (within or self.page).get_by_label(label, exact=True)
        box.fill(text)
        box.press("Enter")
        self.settle()

    def headline(self):
        self.settle()
        strip = self.page.locator("#headline")
        return dict(zip(strip.locator("dt").all_inner_texts(), strip.locator("dd").all_inner_texts(), strict=True))

    def publish(self):
        self.open("Review and publish")
        self.press("Publish")
        expect(self.page.get_by_text("Publishing is done")).to_be_visible(timeout=180_000)
        self.follow(re.compile(r"^Run \d"))

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path()


@contextmanager
def browsing(address):
    """The pages must raise nothing, break no rule of theirs, and ask for nothing from anywhere else."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=QUIET)
        context, faults, requests = browser.new_context(viewport={"width": 1366, "height": 768}), [], []
        context.set_default_timeout(90_000)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", lambda message: "status of 422" in message.text or faults.append(message.text))
        context.on("request", lambda request: requests.append(request.url))
        context.on("dialog", lambda dialog: dialog.accept() if dialog.type != "alert" else faults.append("alert"))
        (page := context.new_page()).goto(address)
        yield User(page)
        origin = address.partition("/?")[0]
        assert (faults, [url for url in requests if not url.startswith(f"{origin}/")]) == ([], [])
