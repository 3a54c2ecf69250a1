"""Editions of loss costs and a group's policies, and their premium worked out in decimals, apart from the product."""

import random
from decimal import ROUND_HALF_UP, Decimal

import pandas as pd
from plain_book import COSTS

from ratewright.flows.multipliers.start import LCM

DAYS = "2026-01-01", "2027-01-01"
RULES = {
    "expense_constant": 180,
    "minimum": 250,
    "minimum_multiplier": 315,
    "minimum_cap": 1500,
    "discount": [{"above": 10000, "share": 0.051}, {"above": 200000, "share": 0.065}],
    "increased_limits": {"500/500/500": 0.008, "1000/1000/1000": 0.011},
    "waivers": {"yes": 0.02},
    "deductible_credits": {"1000": 0.035, "5000": 0.09},
    "terrorism": 0.01,
    "catastrophe": 0.02,
}
BEFORE = {"expense_constant": 160, "minimum_multiplier": 290, "terrorism": 0.02, "waivers": {"yes": 0.01}}


def editions(current=COSTS, proposed=COSTS, **more):
    rows = [
        (day, code, cost) for day, costs in zip(DAYS, (current, proposed), strict=True) for code, cost in costs.items()
    ]
    return pd.DataFrame(rows, columns=["effective_date", "class_code", "loss_cost"]).assign(**more)


def lcm(bench, **settings):
    bench.answers = {}
    return bench.unpublished(LCM, **settings)


def of_companies(run, table, column):
    return dict(run.tables[table][["company", column]].to_numpy())


def drawn_costs(draw, count=60):
    return {f"{1000 + i}": round(draw.lognormvariate(0.5, 1.1) + 0.01, 2) for i in range(count)}


def drawn_policies(seed, codes, count=150):
    draw, lines = random.Random(seed), []
    for number in range(count):
        terms = {
            "risk_id": f"P{number}",
            "modification": round(draw.uniform(0.6, 1.6), 2),
            "schedule_factor": draw.choice([1, 0.85, 1.1]),
            "limits": draw.choice([None, "100/500/100", *RULES["increased_limits"]]),
            "waiver": draw.choice([None, "no", "yes"]),
            "deductible": draw.choice([None, *RULES["deductible_credits"]]),
        }
        size = draw.lognormvariate(11.5, 2.5)
        lines += [
            terms | {"class_code": code, "payroll": round(size * draw.random()) + 1}
            for code in draw.sample(codes, draw.randint(1, 3))
        ]
    return pd.DataFrame(lines)


def exact(number):
    return Decimal(str(number))


def rounded(amount, to="0.01"):
    return amount.quantize(Decimal(to), ROUND_HALF_UP)


def minimum_of(rate, rules):
    by_rate = rounded(rate * rules["minimum_multiplier"] + rules["expense_constant"], "1")
    return max(min(by_rate, rules["minimum_cap"]), rules["minimum"])


def premium_of(lines, rates, rules):
    first, payroll = lines.iloc[0], [exact(one) / 100 for one in lines["payroll"]]
    manual = sum(units * rates[code] for units, code in zip(payroll, lines["class_code"], strict=True))
    subject = manual + manual * exact(rules["increased_limits"].get(first["limits"], 0))
    subject += manual * exact(rules["waivers"].get(first["waiver"], 0))
    subject -= manual * exact(rules["deductible_credits"].get(first["deductible"], 0))
    standard = subject * exact(first["modification"]) * exact(first["schedule_factor"])
    discount = max(min(standard, 200_000) - 10_000, 0) * exact(0.051) + max(standard - 200_000, 0) * exact(0.065)
    least = max(minimum_of(rates[code], rules) for code in lines["class_code"])
    charges = sum(payroll) * (exact(rules["terrorism"]) + exact(rules["catastrophe"]))
    return float(rounded(max(standard - discount + rules["expense_constant"], least) + charges))
