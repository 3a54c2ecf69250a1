"""One generator of synthetic books whose true rates are known, with a switch for each feature of a revision.

Without a seed, a book is exact: every class has its expected number of claims, in the same mix of sizes, so that the
right answer is the truth itself. With one, claims come by chance.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.stats import norm

SWITCHES = (
    *("development", "trend", "limits", "accidents", "mergers", "states", "part_payroll", "risks", "inspections"),
    *("input_factors", "partial_report"),
)
# These bear on the overall level. Under "triangles" the classes come as experience, and under "dates" as a loss run.
LEVEL_SWITCHES = ("triangles", "dates", "premium", "expenses", "modifications", "benefits", "tail")
YEARS = range(2020, 2025)
PARTS = ("serious", "non_serious", "medical")
# The claims of one unit of hazard: injury type, indemnity, medical, and how many there are.
MIX = pd.DataFrame(
    [(2, 160_000, 40_000, 1), (3, 40_000, 10_000, 1), (5, 6_000, 3_000, 4), (5, 1_500, 1_000, 4), (6, 0, 600, 6)],
    columns=["injury_type", "indemnity", "medical", "claims"],
)
PER_UNIT = {"serious": 200_000, "non_serious": 30_000, "medical": 69_600}
UNIT_PAYROLL = 20e6
# With a seed, each claim is its size in the mix times a lognormal variable with a mean of 1.
SIGMA = 0.8
REPORTED = {1: 0.5, 2: 0.8, 3: 1.0}
# Under the switch "tail", losses grow by this much after the third report, and have these shares of it by the next two.
TAIL, OF_TAIL = 1.1, {4: 1.04, 5: 1.06}
LAE, FIXED, VARIABLE, MODIFICATION, SCHEDULE, RATE_RISE = 0.12, 0.05, 0.2, 0.9, 0.95, 1.08
TREND, LAW, CURRENT_LEVEL = 0.04, 1.1, 1 / 1.05
# Each class has two plants of equal payroll. Inspections measure how far their hazards lie from the class's.
PLANTS = {"safe": 0.5, "risky": 1.5}


@dataclass
class KnownBook:
    """`truth` has each rated class's true `loss_cost`, and `plants` each risk's true hazard beside its class.
    `change` is the true overall change, which is +5% unless some expenses are fixed."""

    inputs: dict
    settings: dict
    truth: pd.DataFrame
    plants: dict = field(default_factory=dict)
    change: float = 1 / CURRENT_LEVEL - 1

    def load(self, desk):
        for kind, rows in self.inputs.items():
            desk.load(kind, rows)
        return desk


def known_book(*on, seed=None, classes=4, size=1):
    """`size` multiplies every payroll, and so every number of claims."""
    assert set(on) <= {*SWITCHES, *LEVEL_SWITCHES}
    random = None if seed is None else np.random.default_rng(seed)
    cells = _cells(on, classes, size, random)
    claims = _claims(on, cells, random)
    inputs, settings = {}, {}
    if "trend" in on:
        settings["trend"] = {"annual": TREND, "effective_date": "2026-01-01"}
    if "limits" in on:
        settings["claims"] = {"claim_limit": 100_000, "accident_limit": 120_000}
        inputs["excess_ratios"] = pd.DataFrame(
            {"loss_limit": [100_000], "excess_ratio": _excess_ratio(100_000, random)}
        )

    # A listing has no payroll by part, so under that switch the first year comes as experience.
    summed = cells["policy_year"].isin(YEARS[: "part_payroll" in on])
    if summed.any():
        inputs["experience"] = _as_experience(cells[summed], claims)
    by_risk = ["risk_id"] if {"risks", "inspections"} & set(on) else []
    key = ["state", "class_code", "policy_year", *by_risk]
    inputs["exposure"] = cells[~summed].groupby(key, as_index=False)[["payroll"]].sum()
    listed = _reports(on, claims[claims["policy_year"].isin(cells.loc[~summed, "policy_year"])])
    names = ["claim_id", "report", "injury_type", "indemnity", "medical", *["accident_id"] * ("accidents" in on)]
    inputs["claims"] = listed[key + names]

    if "input_factors" in on:
        inputs["factors"] = _factors(on)
    hazards = cells.drop_duplicates(["state", "class_code"])[["state", "class_code", "hazard", "size"]]
    current = hazards.merge(pd.DataFrame({"part": PARTS, "cost": map(PER_UNIT.get, PARTS)}), how="cross")
    current["pure_premium"] = 100 * current["hazard"] * current["cost"] / UNIT_PAYROLL * CURRENT_LEVEL
    inputs["underlying"] = current[["state", "class_code", "part", "pure_premium"]]
    codes = sorted(set(hazards["class_code"]))
    if "mergers" in on:
        inputs["classes"] = pd.DataFrame({"class_code": codes[:1], "merged_into": codes[-1]})
        hazards = hazards.replace({"class_code": {codes[0]: codes[-1]}})
    merged = hazards.eval("losses = hazard * size").groupby(["state", "class_code"], as_index=False).sum()
    truth = merged.assign(loss_cost=100 * merged["losses"] / merged["size"] * sum(PER_UNIT.values()) / UNIT_PAYROLL)

    plants = cells[cells["policy_year"] == YEARS[-1]]
    if "inspections" in on:
        inputs["risks"] = plants[["state", "risk_id", "class_code", "payroll"]].assign(employees=100)
        found = {"cause": "machines", "danger_points": plants["relative"] * 2, "exposed_per_point": 1}
        inputs["inspections"] = plants[["state", "risk_id"]].assign(**found)
        inputs["causes"] = pd.DataFrame({"class_code": codes, "cause": "machines", "losses": 1, "ratable": "yes"})
    relatives = dict(zip(plants["risk_id"], plants["relative"], strict=True))
    book = KnownBook(inputs, settings, truth[["state", "class_code", "loss_cost"]], relatives)
    _in_other_forms(on, book)
    _with_provisions(on, book, cells)
    return book


def _excess_ratio(limit, random):
    sizes = MIX["indemnity"] + MIX["medical"]
    at = np.log(sizes / limit) / SIGMA + SIGMA / 2
    excess = sizes * norm.cdf(at) - limit * norm.cdf(at - SIGMA) if random else (sizes - limit).clip(lower=0)
    return (excess * MIX["claims"]).sum() / sum(PER_UNIT.values())


def _in_other_forms(on, book):
    """The same losses, as a dated loss run, or as experience with a triangle."""
    inputs, claims = book.inputs, book.inputs["claims"]
    if "tail" in on:
        book.settings["development"] = {"tail": TAIL, "tail_age": 36}
    if "dates" in on:
        valued = (claims["policy_year"] + claims["report"] - 1).astype(str) + "-12-31"
        inputs["claims"] = claims.drop(columns="report").assign(valuation_date=valued)
    if "triangles" in on:
        claims = claims.eval("losses = indemnity + medical").eval("age = 12 * report")
        cells = claims.groupby(["state", "policy_year", "age"], as_index=False).agg(amount=("losses", "sum"))
        latest = claims.drop_duplicates("claim_id", keep="last").groupby(["state", "class_code", "policy_year"])
        latest = latest.agg(losses=("losses", "sum"), claims=("losses", "size")).reset_index()
        inputs["experience"] = inputs.pop("exposure").merge(latest, how="left").fillna(0)
        inputs["triangles"] = cells.assign(basis="reported")
        del inputs["claims"]


def _with_provisions(on, book, cells):
    """The current loss costs hold the adjustment expense, and make up for the policies' credits."""
    inputs, level, changes = book.inputs, {}, []
    lae, fixed, variable = (LAE, FIXED, VARIABLE) if "expenses" in on else (0, 0, 0)
    charged = MODIFICATION * SCHEDULE if "modifications" in on else 1
    inputs["underlying"] = inputs["underlying"].eval(f"pure_premium = pure_premium * {(1 + lae) / charged}")
    costs = inputs["underlying"].groupby(["state", "class_code"], as_index=False)[["pure_premium"]].sum()
    collected = cells.merge(costs).eval(f"premium = payroll * pure_premium / 100 * {charged / (1 - fixed - variable)}")
    if "expenses" in on:
        level = {"rate_level": {"lae": lae, "fixed_expense": fixed, "variable_expense": variable}}
        today, losses = collected["premium"].sum(), cells["units"].sum() * sum(PER_UNIT.values())
        book.change = (losses * (1 + lae) + fixed * today) / (1 - variable) / today - 1
    book.truth = book.truth.eval(f"loss_cost = loss_cost * {(1 + lae) / charged * CURRENT_LEVEL * (1 + book.change)}")
    if "modifications" in on:
        policies = cells.loc[cells["policy_year"] == YEARS[-1], ["state", "risk_id", "class_code", "payroll"]]
        inputs["policies"] = policies.assign(modification=MODIFICATION, schedule_factor=SCHEDULE)
    if "premium" in on:
        premium = collected.groupby(["state", "policy_year"], as_index=False)[["premium"]].sum()
        inputs["premium"] = premium.assign(premium=premium["premium"] / RATE_RISE ** (premium["policy_year"] < 2023))
        changes.append(("2023-01-01", "rate", RATE_RISE - 1, "new_policies"))
    if "benefits" in on:
        changes.append(("2022-01-01", "benefit", LAW - 1, "new_policies"))
    if changes:
        inputs["changes"] = pd.DataFrame(changes, columns=["date", "kind", "change", "applies_to"])
    book.settings |= level


def _cells(on, classes, size, random):
    """A row per state, class, plant and year, with its expected `units` of the mix."""
    numbers = np.arange(classes)
    hazard, scale = np.array([2, 4, 2, 6])[numbers % 4], 1.0 + (numbers % 4 == 1)
    if random:
        hazard, scale = random.lognormal(0.5, 0.6, classes), random.lognormal(-1, 1.2, classes)
        hazard[0] = hazard[-1]  # these are the two that may be merged
    rows = pd.DataFrame({"class_code": [f"{n + 1:04d}" for n in numbers], "hazard": hazard, "size": scale * size})
    states = pd.DataFrame({"state": ["A", "B"], "level": [1, 2]})[: 1 + ("states" in on)]
    plants = pd.DataFrame(PLANTS.items(), columns=["plant", "relative"])
    cells = rows.merge(states, how="cross").merge(plants, how="cross")
    cells = cells.merge(pd.DataFrame({"policy_year": YEARS}), how="cross").eval("hazard = hazard * level")
    if "inspections" not in on:
        cells["relative"] = 1.0
    cells["risk_id"] = cells["state"] + cells["class_code"] + cells["plant"]
    return cells.assign(payroll=cells["size"] * UNIT_PAYROLL).eval("units = hazard * size * relative")


def _claims(on, cells, random):
    """At their ultimate cost, in the money and under the law of their own year."""
    kinds = cells.merge(MIX, how="cross")
    due = kinds["units"] * kinds["claims"]
    claims = kinds.loc[kinds.index.repeat(random.poisson(due) if random else due.round().astype(int))]
    # Temporary claims come in pairs, as accidents.
    number = claims.groupby(level=0).cumcount()
    accident = (claims.index.astype(str) + "-" + (number // 2).astype(str)).where(claims["injury_type"] == 5)
    claims = claims.assign(accident_id=accident.to_numpy()).reset_index(drop=True)
    scale = (1 + TREND * ("trend" in on)) ** (claims["policy_year"] - 2026.0)
    scale /= np.where(bool({"input_factors", "benefits"} & set(on)) & (claims["policy_year"] < 2022), LAW, 1)
    scale *= random.lognormal(-(SIGMA**2) / 2, SIGMA, len(claims)) if random else 1
    return claims.assign(
        claim_id=claims.index + 1, indemnity=claims["indemnity"] * scale, medical=claims["medical"] * scale
    )


def _age(year):
    return np.minimum(YEARS[-1] - year + 1, max(REPORTED))


def _reports(on, claims):
    """Every claim at each report that has fallen due. A partial report has a tenth of the latest years' claims."""
    is_early = ("partial_report" in on) & (claims.index % 10 == 0)
    reports, goes_on = [], {"tail", "dates", "triangles"} & set(on)
    for report, share in (REPORTED | dict.fromkeys(OF_TAIL if goes_on else (), 1)).items():
        rows = claims[report <= YEARS[-1] - claims["policy_year"] + 1 + is_early]
        share = (share if "development" in on else 1) * (OF_TAIL.get(report, 1) / TAIL if "tail" in on else 1)
        reports.append(rows.assign(report=report, indemnity=rows["indemnity"] * share, medical=rows["medical"] * share))
    return pd.concat(reports)


def _as_experience(cells, claims):
    """Employers with half of the payroll carry their own medical costs."""
    key = ["state", "class_code", "policy_year"]
    is_serious, is_temporary = claims["injury_type"] <= 3, claims["injury_type"] == 5
    measures = {
        "serious_losses": claims["indemnity"] * is_serious,
        "serious_claims": is_serious,
        "non_serious_losses": claims["indemnity"] * is_temporary,
        "non_serious_claims": is_temporary,
        "medical_losses": claims["medical"] / 2,
        "medical_claims": 0.5,
    }
    losses = claims[key].assign(**measures).groupby(key, as_index=False).sum()
    rows = cells.groupby(key, as_index=False)[["payroll"]].sum().merge(losses, how="left").fillna(0)
    return rows.assign(medical_payroll=rows["payroll"] / 2)


def _factors(on):
    """The change in the law, and the same development and trend that the run would compute, under the trade's names."""
    years = pd.DataFrame({"policy_year": YEARS}).merge(pd.DataFrame({"part": PARTS}), how="cross")
    kinds = {"Benefit Level": np.where(years["policy_year"] < 2022, LAW, 1)}
    if "development" in on:
        kinds["Paid LDF"] = 1 / _age(years["policy_year"]).map(REPORTED)
    if "trend" in on:
        kinds["inflation"] = (1 + TREND) ** (2026 - years["policy_year"])
    return pd.concat(years.assign(kind=kind, factor=factor) for kind, factor in kinds.items())
