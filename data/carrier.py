"""The synthetic carrier: a thin book of twelve classes, for the workbench's demo and the guide to a filing."""

import numpy as np
import pandas as pd

from ratewright.actuarial.synthetic.loss_run import synthetic_loss_run
from ratewright.data import DEMO_FOLDER

CARRIER_SETTINGS = DEMO_FOLDER / "carrier.toml"
# Each class's description, industry group, payroll or persons in 2021, and claims a year.
_CLASSES = [
    ("0042", "Landscape gardening", "contracting", 9e6, 14),
    ("0913", "Domestic workers", "services", 400, 5),
    ("2003", "Bakery", "manufacturing", 12e6, 12),
    ("3632", "Machine shop", "manufacturing", 25e6, 20),
    ("4299", "Printing", "manufacturing", 8e6, 4),
    ("5183", "Plumbing", "contracting", 18e6, 19),
    ("5403", "Carpentry", "contracting", 10e6, 22),
    ("5551", "Roofing", "contracting", 1.5e6, 5),
    ("7219", "Trucking", "services", 15e6, 26),
    ("8017", "Retail store", "services", 30e6, 15),
    ("8810", "Clerical office", "services", 70e6, 5),
    ("9082", "Restaurant", "services", 22e6, 13),
]
_CLAIM = 8000  # the cost of a claim that the current loss costs assume


def carrier_tables() -> dict[str, pd.DataFrame]:
    """By kind of input, under the headings that a carrier would give them. The loss run has five valuations."""
    random, years = np.random.default_rng(19), range(2021, 2026)
    classes = pd.DataFrame(_CLASSES, columns=["Class", "Description", "Industry Group", "exposure", "claims"])
    is_counted = classes["Class"] == "0913"
    described = classes.iloc[:, :3].assign(**{"Exposure Base": np.where(is_counted, "Per capita", "Payroll")})
    payroll = {f"CY {y}": (classes["exposure"] * np.where(is_counted, 1, 1.03 ** (y - 2021))).round() for y in years}
    audit = classes[["Class"]].assign(**payroll)

    counts = dict(zip(classes["Class"], classes["claims"], strict=True))
    claims = synthetic_loss_run(19, counts, years, [f"{year}-12-31" for year in years])
    headers = {"claim_id": "Claim Number", "accident_date": "Date of Injury", "valuation_date": "Valued As Of"}
    headers |= {"class_code": "Class Code", "injury_type": "Claim Type", "status": "Status"}
    amounts = {
        f"{ours}_{part}": f"{part.title()} {theirs}"
        for part in ("indemnity", "medical")
        for ours, theirs in (("paid", "Paid"), ("reserve", "Outstanding"))
    }
    claims = claims[[*headers, *amounts]].rename(columns=headers | amounts)

    cost = classes["claims"] * _CLAIM / classes["exposure"] * np.where(is_counted, 1.03**5, 100)
    current = classes[["Class"]].assign(**{"Loss Cost": (cost * random.lognormal(0, 0.3, len(cost))).round(2)})

    lines = []
    for number in range(1, 401):
        own = classes.iloc[random.choice(len(classes), p=classes["claims"] / classes["claims"].sum())]
        size, is_home = random.lognormal(12.4, 1.3), own["Class"] == "0913"
        mod = round(random.lognormal(0, 0.15), 2) if size > 5e5 and not is_home else None
        schedule = random.choice([0.85, 0.9, 1.1]) if size > 1e6 and not is_home else None
        lines.append(
            (f"WC-{number:05d}", own["Class"], random.integers(1, 4) if is_home else round(size), mod, schedule)
        )
        if own["Class"] not in ("0913", "8810") and random.random() < 0.6:
            lines.append((f"WC-{number:05d}", "8810", round(size / 4), mod, schedule))
    policies = pd.DataFrame(lines, columns=["Policy Number", "Class Code", "Payroll", "Mod", "Schedule Factor"])
    return {"classes": described, "exposure": audit, "claims": claims, "underlying": current, "policies": policies}
