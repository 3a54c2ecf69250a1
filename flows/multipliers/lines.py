"""The lines of each company's multiplier, and the one that is selected."""

import json
import math
from dataclasses import replace
from typing import Any

import pandas as pd

from ratewright import findings
from ratewright.actuarial.rating.multiplier import formula_multiplier, investment_income, supplement_constant
from ratewright.actuarial.rounding import half_up
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.multipliers import pricing
from ratewright.flows.multipliers.books import POLICIES
from ratewright.schemas import join, keys
from ratewright.schemas.fields import columns
from ratewright.schemas.inputs.multipliers import LINES
from ratewright.schemas.multipliers import Multipliers
from ratewright.settings.companies import EXPENSE_LINES, Company

Row = dict[Any, Any]
_OF_THE_FORMULA = ("modification", "profit", "interest", "constants_impact", "fixed")
_DECIMALS, _FAR, _LEAST_FOR_LOSSES, _USUAL_EXPENSES = 3, 4 / 3, 0.2, 0.15


@stage(
    Multipliers,
    reads=[
        *("company_books", "company_modifications", "expense_ratios", "paid_patterns", "bureau_costs", "rate_level"),
        POLICIES,
    ],
    settings=[*pricing.SETTINGS, "claims.expenses"],
    per="company_books",
)
def multipliers(context: Context) -> pd.DataFrame:
    rows = join.left(context["company_books"], context["company_modifications"], keys.COMPANY, "indicated_modification")
    found = []
    for row in rows.to_dict("records"):
        company = context.settings.companies[row["company"]]
        modification = company.modification or row["indicated_modification"]
        row |= {"modification": 1.0 if math.isnan(modification) else modification, "loss_load": company.loss_load}
        row |= {"average_loss_cost": company.average_loss_cost or row["average_loss_cost"]}
        if lines := _expenses(context, row, company):
            row |= lines | _formula(context, row | lines, company)
            row |= _supplement(row, company)
            _doubt_load(context, row, company)
        else:  # with no formula, the loss costs are adopted as they are
            row["modification"] = 1.0
        constant = pricing.rules_of(context, row["company"]).expense_constant
        found.append(row | _selected(context, row, company) | {"expense_constant": constant})
    return pd.DataFrame(found).reindex(columns=[column.name for column in columns(Multipliers)])


def _own(rows: pd.DataFrame, row: Row) -> pd.DataFrame:
    return rows[(rows["state"] == str(row["state"])) & (rows["company"] == str(row["company"]))]


def _setting(row: Row) -> str:
    return f"states.{json.dumps(row['state'])}.companies.{json.dumps(row['company'], ensure_ascii=False)}"


def _whose(row: Row) -> str:
    return f'the company "{row["company"]}" in state {row["state"]}'


def _expenses(context: Context, row: Row, company: Company) -> Row:
    """A line that is stated is the selection, and takes the place of its history. With neither there are none."""
    history = _own(context["expense_ratios"], row).query("is_averaged").groupby("line")[["amount", "premium"]].sum()
    stated = {line: value for line in EXPENSE_LINES if (value := getattr(company, line)) is not None}
    if not (lines := (history["amount"] / history["premium"]).to_dict() | stated):
        if idle := [name for name in _OF_THE_FORMULA if getattr(company, name) not in (None, {}, 0)] + ["loss_load"] * (
            company.loss_load != 1
        ):
            raise InputError(
                f"{listing(idle)} cannot be used for {_whose(row)}, as it has no expenses and so no formula "
                "multiplier. Give its commission, other_acquisition, general and taxes, or load `expenses`."
            )
        return {}
    missing = [line for line in LINES if line not in lines]
    if missing and (len(history) or sum(lines.values()) < _USUAL_EXPENSES):
        zeros = "\n".join(f"{_setting(row)}.{line} = 0" for line in missing)
        told = findings.line_missing(
            pd.DataFrame({"state": [row["state"]]}), company=row["company"], lines=listing(missing), zeros=zeros
        )
        context.report(told.asked_if(not isinstance(company.multiplier, float)))
    expenses, profit, pattern = sum(lines.values()), company.profit or 0.0, _own(context["paid_patterns"], row)
    if 1 - expenses - profit < _LEAST_FOR_LOSSES:
        raise InputError(
            f"The expenses and profit of {_whose(row)} come to {expenses + profit:.0%} of premium. Correct them."
        )
    income = investment_income(expenses, profit, pattern["present_value"].sum()) if len(pattern) else 0.0
    net = {"gross_profit": profit, "investment_income": income, "profit": profit - income}
    return lines | net | {"permissible_loss_ratio": 1 - expenses - net["profit"]}


def _formula(context: Context, row: Row, company: Company) -> Row:
    impact = company.constants_impact or _constants_impact(context, row, company)
    terms = row["loss_load"], row["permissible_loss_ratio"], impact
    return {
        "constants_impact": impact,
        "formula_multiplier": formula_multiplier(row["modification"], *terms),
        "indicated_multiplier": formula_multiplier(row["indicated_modification"], *terms),
    }


def _doubt_load(context: Context, row: Row, company: Company) -> None:
    level = context["rate_level"].loc[lambda rows: rows["state"] == str(row["state"])]
    loaded = level[(level["lae"] > 0) | bool(context.settings.claims.expenses)]
    if company.modification is None and company.loss_load > 1:
        setting = f"{_setting(row)}.loss_load"
        told = findings.load_on_loaded_losses(loaded[["state"]], company=row["company"], setting=setting)
        context.report(told.asked_if(not isinstance(company.multiplier, float)))


def _constants_impact(context: Context, row: Row, company: Company) -> float:
    """On the policies, under the proposed rules. The current multiplier stands in for one that is yet to be found."""
    rules, policies = pricing.rules_of(context, row["company"]), _own(context[POLICIES], row)
    if policies.empty or not (rules.expense_constant or rules.minimum or rules.minimum_multiplier):
        return 1.0
    multiplier = company.multiplier if isinstance(company.multiplier, float) else company.current_multiplier
    trial = pd.DataFrame([row | {"multiplier": multiplier, "current_multiplier": multiplier}])
    rates = pricing.rates_at(context, trial, row["company"])
    priced = pricing.premiums_at(replace(context, findings=[]), rates, policies).dropna(subset="proposed_premium")
    before = (priced["proposed_standard"] - priced["proposed_discount"]).sum()
    return float((priced["proposed_premium"] - priced["proposed_charges"]).sum() / before) if before > 0 else 1.0


def _supplement(row: Row, company: Company) -> Row:
    if not company.fixed:
        return {}
    for line in (line for line, share in company.fixed.items() if share > row.get(line, 0) + 1e-9):
        raise InputError(
            f"The fixed part of {line} is more than the whole of it, {row.get(line, 0):.4f}, for {_whose(row)}."
        )
    if math.isnan(row["average_loss_cost"]):
        raise InputError(f"The supplement of {_whose(row)} needs its policies, or else its average_loss_cost.")
    variable = row["permissible_loss_ratio"] + (fixed := sum(company.fixed.values()))
    return {
        "fixed_expense": fixed,
        "variable_loss_ratio": variable,
        "variable_multiplier": formula_multiplier(row["modification"], row["loss_load"], variable, 1),
        "formula_constant": supplement_constant(row["permissible_loss_ratio"], variable, row["average_loss_cost"]),
    }


def _selected(context: Context, row: Row, company: Company) -> Row:
    found = {"current_multiplier": company.current_multiplier, "multiplier": company.multiplier}
    if isinstance(company.multiplier, float):
        return found
    if "formula_multiplier" not in row:
        raise InputError(
            f"There is no multiplier for {_whose(row)}. Give its `multiplier`, or its expenses for the formula."
        )
    if company.modification is None and not 1 / _FAR < row["modification"] < _FAR:
        setting = f"{_setting(row)}.modification"
        where = pd.DataFrame({"state": [row["state"]]})
        context.report(
            findings.modification_far(where, company=row["company"], modification=row["modification"], setting=setting)
        )
    return found | {"multiplier": max(float(half_up(row["formula_multiplier"], _DECIMALS)), 10.0**-_DECIMALS)}
