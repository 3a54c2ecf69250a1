"""The runs of `rate`, each on one screen."""

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.terminal.findings import findings_text
from ratewright.exhibits.terminal.screen import screen, title
from ratewright.exhibits.terminal.summary import Tables
from ratewright.exhibits.terminal.verdicts import count
from ratewright.schemas import join, keys
from ratewright.settings import Settings

Lines = dict[str, list[str]]


def _in(state: object) -> str:
    return "" if state == "ALL" else f"{state}: "


def prospective_text(settings: Settings, tables: Tables) -> Lines:
    payroll = tables["prospective_pure_premiums"][["state", "class_code", "payroll"]].drop_duplicates()
    benefits = join.inner(tables["prospective_benefits"].query("law == 'current'"), payroll, keys.CLASS)
    lines = []
    for outcome, rows in benefits.groupby("outcome"):
        names = {
            "pure_premium": "",
            "retrospective": "retrospective ",
            "approximation_a": "approximation a ",
            "approximation_b": "approximation b ",
        }
        known = {name: rows[name].mask(rows["frequency"] == 0, 0) for name in names}
        means = {name: values @ rows["payroll"] / rows["payroll"].sum() for name, values in known.items()}
        lines.append(f"{outcome}: " + ", ".join(f"{names[n]}{mean:.4f}" for n, mean in means.items() if pd.notna(mean)))
    factors = tables["law_amendment_factors"].drop_duplicates(keys.PART)
    amended = [
        _in(state) + listing(f"{part} {factor:.4f}" for part, factor in rows[["part", "factor"]].to_numpy())
        for state, rows in factors.groupby("state")
    ]
    return {
        "Classes": [f"{len(payroll):,}; their mean pure premiums follow, in full and by Olifiers's approximations"],
        "Indemnity": lines,
        "Amendment": amended or ["no amended law is set: give [amended_law], or --amended FILE"],
    }


def schedule_text(settings: Settings, tables: Tables) -> Lines:
    rates = tables["schedule_rates"]
    factor, inspected = rates["schedule_factor"], rates.loc[rates["inspected"], "risk_id"].nunique()
    return {
        "Risks": [f"{rates['risk_id'].nunique():,}, of which {inspected:,} were inspected"],
        "Factors": [f"from {factor.min():.2f} to {factor.max():.2f}, by Whitney's formula {settings.schedule.formula}"],
    }


def experience_text(settings: Settings, tables: Tables) -> Lines:
    rated, plan = tables["experience_modifications"], settings.experience_rating.plan
    constants = [
        f"{_in(row['state'])}policy years {row['first_year']} to {row['through']}; "
        f"credibility constant K {'is infinite' if pd.isna(row['k']) else format(row['k'], ',.0f')}; "
        f"off-balance {round(row['off_balance'], 4) + 0:+.2%}"
        for row in tables["experience_constants"].to_dict("records")
    ]
    tests = [
        f"{_in(state)}loss ratios of {rows['test_year'].iloc[0]} by quintile are "
        f"{' '.join(rows['ratio_before'].map('{:.2f}'.format))} before the modification, and "
        f"{' '.join(rows['ratio_after'].map('{:.2f}'.format))} after"
        for state, rows in tables["experience_quintiles"].query("plan == @plan").groupby("state")
    ]
    spread = f"from {rated['modification'].min():.2f} to {rated['modification'].max():.2f}"
    return {
        "Plan": [f"{plan}; {count(len(rated), 'risk')}, with modifications {spread}", *constants],
        "Test": tests or ["skipped: see the findings"],
    }


def excess_text(settings: Settings, tables: Tables) -> Lines:
    eliminated = [
        f"{_in(state)}share of the cost of {count(rows['claims'].iloc[0], 'claim')} that each deductible eliminates: "
        + listing(
            f"{share:.1%} at {amount:,.0f}" for amount, share in rows[["deductible", "elimination_ratio"]].to_numpy()
        )
        for state, rows in tables["elimination_ratios"].query("hazard_group == 'ALL'").groupby("state")
    ]
    return {"Deductibles": eliminated}


# For each flow: its title, what it found, and a query to try next.
_SCREENS = {
    "prospective": ("Prospective rating", prospective_text, "prospective_benefits"),
    "schedule": ("Schedule rating", schedule_text, "schedule_causes order by saving_at_standard desc limit 10"),
    "experience": ("Experience rating", experience_text, "risk_premiums order by premium desc limit 10"),
    "excess": ("Excess tables", excess_text, "excess_ratios"),
}


def rating_summary(flow: str, run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    noun, text, view = _SCREENS[flow]
    sections = text(settings, tables) | {"Findings": findings_text(findings, run_id)}
    return screen(title(noun, run_id, settings), sections, f"select * from latest.{view}")
