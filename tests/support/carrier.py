"""The synthetic carrier of the guide to a filing."""

import shutil

from helpers import ROOT, Desk

FILES = ROOT / "docs/examples/carrier"
CONFIG = FILES / "revision.toml"


def load_carrier(desk):
    desk.load("classes", FILES / "book.xlsx", sheet="Classes")
    for kind, name in (("exposure", "book.xlsx"), ("claims", "loss-run.csv"), ("underlying", "current.csv")):
        desk.load(kind, FILES / name)
    desk.load("policies", FILES / "policies.csv")


def carrier_desk(once, folder):
    """With its files loaded, and its revision published as run 1."""

    def fill(desk):
        load_carrier(desk)
        desk.revise(config=CONFIG)

    shutil.copy(once("carrier", fill).db, (desk := Desk(folder)).db)
    return desk
