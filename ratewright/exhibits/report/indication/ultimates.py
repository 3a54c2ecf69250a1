"""The ultimate losses by each method, and the ones that are selected."""

import numpy as np
import pandas as pd

from ratewright.actuarial.indication.change import with_loss_level
from ratewright.actuarial.indication.ultimates import BORNHUETTER_FERGUSON, CAPE_COD, CHAIN_LADDER, JUDGMENT, METHODS
from ratewright.exhibits.report.content import PART, STATE, YEAR, Column, Section, Style, Table
from ratewright.exhibits.report.indication.lookups import AGE, BASIS, OF_LINE, OF_PART, OF_YEAR, matching, total
from ratewright.exhibits.report.indication.triangles import in_order
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import LOSS_BASES

_ROW = (*OF_LINE, "policy_year")
_NAMES = {CHAIN_LADDER: "chain ladder", BORNHUETTER_FERGUSON: "B-F", CAPE_COD: "Cape Cod", JUDGMENT: "judgment"}


def ultimates(run: StoredRun) -> Section:
    return Section("Ultimate losses", [_chain_ladder(run), _by_expected_losses(run), _selected(run)])


def _chain_ladder(run: StoredRun) -> Table:
    factors = run["triangle_factors"][[*OF_LINE, "report", "to_ultimate"]].rename(columns={"to_ultimate": "own"})
    rows = join.left(in_order(run["latest_amounts"]), factors, [*OF_LINE, "report"])
    looked_up = "=" + total("factors", "to_ultimate", (*OF_LINE, "report"))
    rows = rows.assign(
        of_factor=pd.Series(looked_up, rows.index).where(np.isclose(rows["own"], rows["to_ultimate"], 1e-12, 0)),
        **{CHAIN_LADDER: rows["latest"] * rows["to_ultimate"]},
    )
    columns = [
        *(STATE, BASIS, PART, YEAR, Column("report", "Report", Style.WHOLE), AGE),
        Column("latest", "Latest amount", Style.AMOUNT),
        Column("to_ultimate", "Factor to ultimate", Style.FINE, formulas="of_factor"),
        Column(CHAIN_LADDER, "Ultimate", Style.AMOUNT, "={latest}*{to_ultimate}"),
        Column("standard_error", "Standard error", Style.AMOUNT),
    ]
    note = "Ultimate = latest amount x factor. The standard error is Mack's (1993), as published."
    return Table("Chain ladder", rows, columns, note, key="ladder")


def _by_expected_losses(run: StoredRun) -> Table:
    estimates = join.inner(run["ultimates"], with_loss_level(run["loss_levels"]), keys.PART_YEAR, "level")
    estimates = join.inner(estimates, run["premium_levels"], keys.YEAR, "projected_premium")
    estimates["ratio"] = estimates["expected"] * estimates["level"] / estimates["projected_premium"]
    rows = estimates.loc[
        estimates["method"] == CAPE_COD, [*_ROW, "latest", "to_ultimate", "level", "projected_premium"]
    ]
    for method in (BORNHUETTER_FERGUSON, CAPE_COD):
        own = estimates.loc[estimates["method"] == method, [*_ROW, "ratio", "ultimate"]]
        rows = join.inner(
            rows, own.rename(columns={"ratio": f"{method}_ratio", "ultimate": method}), [*keys.PART_YEAR, "basis"]
        )

    line, is_given = matching("expected", OF_LINE), any(run.every(lambda own: bool(own.rate_level.expected_loss_ratio)))
    losses, premium = (
        f"SUMPRODUCT({line}*{{expected!latest}}*{{expected!level}}",
        f"SUMPRODUCT({line}*{{expected!projected_premium}}",
    )
    ratios = {
        BORNHUETTER_FERGUSON: None if is_given else f"={losses}*{{expected!to_ultimate}})/{premium})",
        CAPE_COD: f"={losses})/{premium}/{{expected!to_ultimate}})",
    }
    columns = [
        *(STATE, BASIS, PART, YEAR),
        Column("latest", "Latest amount", Style.AMOUNT, "=" + total("ladder", "latest", _ROW)),
        Column("to_ultimate", "Factor to ultimate", Style.FINE, "=" + total("ladder", "to_ultimate", _ROW)),
        Column(
            "projected_premium", "Projected premium", Style.AMOUNT, "=" + total("premium", "projected_premium", OF_YEAR)
        ),
        Column("level", "Loss level factor", Style.FINE, "=" + total("losses", "level", OF_PART)),
    ]
    for method, formula in ratios.items():
        ultimate = f"={{latest}}+{{{method}_ratio}}*{{projected_premium}}/{{level}}*(1-1/{{to_ultimate}})"
        columns += [
            Column(f"{method}_ratio", f"{_NAMES[method]} loss ratio", Style.FINE_SHARE, formula, is_input=not formula),
            Column(method, f"{_NAMES[method]} ultimate", Style.AMOUNT, ultimate),
        ]
    note = (
        "B-F is Bornhuetter-Ferguson. Ultimate = latest + loss ratio x projected premium / loss level factor x "
        "(1 - 1 / factor to ultimate)."
    )
    return Table("B-F and Cape Cod", in_order(rows), columns, note, key="expected")


def _selected(run: StoredRun) -> Table:
    estimates = run["ultimates"].assign(name=lambda rows: rows["basis"] + "_" + rows["method"])
    rows = estimates[estimates["selected"]]
    rows = join.inner(
        rows, estimates.pivot(index=list(OF_PART), columns="name", values="ultimate").reset_index(), keys.PART_YEAR
    )
    is_given = rows["method"] == JUDGMENT
    rows["of_ultimate"] = ("={" + rows["name"] + "}").mask(is_given)
    rows["choice"] = (rows["basis"] + " ").mask(is_given, "") + rows["method"].map(_NAMES)
    beside = [
        Column(
            f"{basis}_{method}",
            f"{basis.capitalize()} {_NAMES[method]}",
            Style.AMOUNT,
            "=" + total("ladder" if method == CHAIN_LADDER else "expected", method, OF_PART, basis),
        )
        for basis in LOSS_BASES
        for method in METHODS
        if f"{basis}_{method}" in rows and rows[f"{basis}_{method}"].notna().any()
    ]
    columns = [
        *(STATE, PART, YEAR, *beside),
        Column("ultimate", "Selected", Style.AMOUNT, is_input=True, formulas="of_ultimate"),
        *(Column("choice", "Selected by"), Column("reason", "Reason", Style.PROSE)),
    ]
    return Table("Selected ultimates", rows, columns, key="selected")
