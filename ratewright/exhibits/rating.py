"""The runs of `rate`, each on one screen."""

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.summary import Tables, findings_text, screen, title
from ratewright.exhibits.verdicts import count
from ratewright.settings import Settings


def _in(state: object) -> str:
    return "" if state == "ALL" else f"{state}: "


def prospective_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    payroll = tables["prospective_pure_premiums"][["state", "class_code", "payroll"]].drop_duplicates()
    benefits = tables["prospective_benefits"].query("law == 'current'").merge(payroll)
    lines = []
    for outcome, rows in benefits.groupby("outcome"):
        names = {
            "pure_premium": "",
            "retrospective": "retrospective ",
            "approximation_a": "by a ",
            "approximation_b": "by b ",
        }
        known = {name: rows[name].mask(rows["frequency"] == 0, 0) for name in names}
        means = {name: values @ rows["payroll"] / rows["payroll"].sum() for name, values in known.items()}
        lines.append(f"{outcome}: " + ", ".join(f"{names[n]}{mean:.4f}" for n, mean in means.items() if pd.notna(mean)))
    factors = tables["law_amendment_factors"].drop_duplicates(["state", "part"])
    amended = [
        _in(state) + listing(f"{part} {factor:.4f}" for part, factor in rows[["part", "factor"]].to_numpy())
        for state, rows in factors.groupby("state")
    ]
    sections = {
        "Classes": [
            f"{len(payroll):,}. Below are their pure premiums together, with Olifiers's approximations a and b"
        ],
        "Indemnity": lines,
        "Amendment": amended or ["none is set: give [amended_law], or --amended FILE"],
        "Findings": findings_text(findings, run_id),
    }
    return screen(title("Prospective rating", run_id, settings), sections, "select * from latest.prospective_benefits")


def schedule_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    rates = tables["schedule_rates"]
    factor, inspected = rates["schedule_factor"], rates.loc[rates["inspected"], "risk_id"].nunique()
    sections = {
        "Risks": [f"{rates['risk_id'].nunique():,}, of which {inspected:,} were inspected"],
        "Factors": [f"from {factor.min():.2f} to {factor.max():.2f}, by formula {settings.schedule.formula}"],
        "Findings": findings_text(findings, run_id),
    }
    query = "select * from latest.schedule_causes order by saving_at_standard desc limit 10"
    return screen(title("Schedule rating", run_id, settings), sections, query)


def experience_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    rated, plan = tables["experience_modifications"], settings.experience_rating.plan
    constants = [
        f"{_in(row['state'])}policy years {row['first_year']} to {row['through']}; "
        f"K {'is infinite' if pd.isna(row['k']) else format(row['k'], ',.0f')}; off-balance {row['off_balance']:+.2%}"
        for row in tables["experience_constants"].to_dict("records")
    ]
    tests = [
        f"{_in(state)}loss ratios of {rows['test_year'].iloc[0]} by fifth are "
        f"{' '.join(rows['ratio_before'].map('{:.2f}'.format))} before it, and "
        f"{' '.join(rows['ratio_after'].map('{:.2f}'.format))} after"
        for state, rows in tables["experience_quintiles"].query("plan == @plan").groupby("state")
    ]
    spread = f"from {rated['modification'].min():.2f} to {rated['modification'].max():.2f}"
    sections = {
        "Plan": [f"{plan}; {count(len(rated), 'risk')}, with modifications {spread}", *constants],
        "Test": tests or ["skipped: see the findings"],
        "Findings": findings_text(findings, run_id),
    }
    query = "select * from latest.risk_premiums order by premium desc limit 10"
    return screen(title("Experience rating", run_id, settings), sections, query)


def excess_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    eliminated = [
        f"{_in(state)}of the cost of {count(rows['claims'].iloc[0], 'claim')}, "
        + listing(
            f"{amount:,.0f} takes {share:.1%}" for amount, share in rows[["deductible", "elimination_ratio"]].to_numpy()
        )
        for state, rows in tables["elimination_ratios"].query("hazard_group == 'ALL'").groupby("state")
    ]
    sections = {"Deductibles": eliminated, "Findings": findings_text(findings, run_id)}
    return screen(title("Excess tables", run_id, settings), sections, "select * from latest.excess_ratios")
