"""The triangles, their link ratios, and the factors that are selected from them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ratewright.actuarial.development.chain_ladder import Steps
from ratewright.exhibits.report.content import PART, STATE, YEAR, Block, Column, Section, Style, Table
from ratewright.exhibits.report.indication import averages
from ratewright.exhibits.report.indication.lookups import AGE, BASIS, OF_LINE, OF_PART, matching, total
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import BASES, PAID, REPORTED

_NO_TRIANGLES = "No triangles or claims are loaded, so the losses are developed only by the input factors, if any."


def in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """By state and then by basis, with the parts as they stand."""
    return rows.iloc[
        rows.assign(basis=rows["basis"].map(BASES.index)).reset_index().sort_values(["state", "basis"]).index
    ].reset_index(drop=True)


def triangles(run: StoredRun) -> Section:
    cells = cells_of(run)
    blocks: list[Block] = []
    for basis in BASES:
        if len(rows := cells[cells["basis"] == basis]):
            blocks += [*_amounts(basis, rows), *_link_ratios(basis, rows)]
    return Section("Triangles and factors", [*blocks, _factors(run, cells), tails(run)] if blocks else [_NO_TRIANGLES])


def cells_of(run: StoredRun) -> pd.DataFrame:
    """Those of the years that the run used. Each has the name and the label of its column, those of the cell that it
    develops to, and its `link` ratio."""
    sources, cells = run["rate_level_sources"], run["loss_triangles"]
    through = cells["state"].map(sources.set_index("state")["through"]).astype(float).fillna(run.plan["through"])
    cells = cells[cells["policy_year"] <= through]
    is_dated, place = cells["age"].notna(), cells["age"].fillna(cells["report"]).astype("int64")
    cells = cells.assign(
        place=place,
        name=is_dated.map({True: "at_", False: "report_"}).astype(str) + place.astype(str),
        label=(place.astype(str) + " months").where(is_dated, "Report " + place.astype(str)),
    )
    later = cells[[*OF_LINE, "policy_year", "report", "name", "place", "amount"]].assign(report=cells["report"] - 1)
    cells = cells.merge(
        later, how="left", on=[*OF_LINE, "policy_year", "report"], validate="1:1", suffixes=("", "_next")
    )
    cells["link"] = float("nan")
    for _, rows in cells.groupby(list(OF_LINE)):
        ratios = Steps.of(rows.drop(columns="struck"), "amount").ratios
        cells.loc[rows.index, "link"] = ratios[
            rows["policy_year"].rank(method="dense").astype(int) - 1, rows["report"] - 1
        ]
    return cells


def _across(cells: pd.DataFrame, names: str, values: str) -> pd.DataFrame:
    wide = cells.pivot(index=list(OF_PART), columns=names, values=values).reset_index()
    return cells[keys.PART].drop_duplicates().merge(wide, on=keys.PART, validate="1:m")


def _sheets(cells: pd.DataFrame) -> list[str]:
    """The keys of the tables that have the amounts of one basis."""
    basis = cells["basis"].iloc[0]
    return [basis, f"{basis}_between"][: 1 + bool(cells["interpolated"].any())]


def _amounts(basis: str, cells: pd.DataFrame) -> list[Table]:
    """The triangle has only what was valued. Any amounts between two valuations stand apart."""
    ages = cells.drop_duplicates("name").sort_values("place")
    columns = [Column(name, label, Style.AMOUNT) for name, label in zip(ages["name"], ages["label"], strict=True)]
    between = (
        "They lie on a straight line between two valuations, and serve only where no year was valued at both ages."
    )
    headings = [(f"{basis.capitalize()} triangle", "Cumulative amounts, as they were valued.")]
    headings.append((f"{basis.capitalize()} amounts interpolated", between))
    return [
        Table(title, _across(own, "name", "amount"), [STATE, PART, YEAR, *columns], note, key=key)
        for key, (title, note), is_between in zip(_sheets(cells), headings, (False, True), strict=False)
        for own in [cells.assign(amount=cells["amount"].where(cells["interpolated"] == is_between))]
    ]


def _link_ratios(basis: str, cells: pd.DataFrame) -> list[Table]:
    steps = cells.dropna(subset="link")
    if steps.empty:
        return []
    steps = steps.assign(step=steps["name"] + "_" + steps["name_next"], label=step_labels(steps))
    columns = [
        Column(step["step"], step["label"], Style.RATIO, "=({})/({})".format(*sums))
        for step in steps.drop_duplicates("step").sort_values(["place", "place_next"]).to_dict("records")
        for sums in [["+".join(total(key, step[n], OF_PART) for key in _sheets(cells)) for n in ("name_next", "name")]]
    ]
    struck = steps.assign(told=steps["label"] + ": " + steps["struck"]).dropna(subset="told")
    rows = join.left(
        _across(steps, "step", "link"), struck.groupby(list(OF_PART), as_index=False)[["told"]].agg(" ".join), OF_PART
    )
    columns.append(Column("told", "Struck out of the averages", Style.PROSE))
    return [Table(f"{basis.capitalize()} link ratios", rows, [STATE, PART, YEAR, *columns], key=f"{basis}_links")]


def step_labels(steps: pd.DataFrame) -> "pd.Series[str]":
    return steps["place"].astype(str) + " to " + steps["place_next"].astype("int64").astype(str)


def _factors(run: StoredRun, cells: pd.DataFrame) -> Table:
    rows = in_order(run["triangle_factors"])
    formulas = [
        found
        for (state, basis, _), own in cells.groupby(list(OF_LINE))
        for settings in [run.settings.of_state(str(state)).development]
        for found in averages.formulas(own, settings, _sheets(cells[cells["basis"] == basis]))
    ]
    rows = join.left(rows, pd.DataFrame(formulas), [*OF_LINE, "report"])
    chosen = run.setting(rows, lambda own: averages.chosen_average(own.development)[0])
    is_average, sources = rows["source"] == "observed", rows["source"].copy()
    for state, own in rows.groupby("state"):
        sources[own.index] = averages.sources(own, run.settings.of_state(str(state)).development)
    rows = rows.assign(
        chosen=rows["age_to_age"].where(is_average & (chosen == "chosen")),
        of_selected=("={" + chosen + "}").where(is_average),
        source=sources,
    )
    labels = {name: label for name, (label, *_) in averages.PRINTED.items()}
    labels |= {"chosen": "The average that is selected"} if rows["chosen"].notna().any() else {}
    onward = f"{matching('factors', OF_LINE)}*({{factors!report}}>={{report}})"
    columns = [
        *(STATE, BASIS, PART, Column("report", "Report", Style.WHOLE), AGE),
        *(Column(name, label, Style.FINE, formulas=f"of_{name}") for name, label in labels.items()),
        Column("age_to_age", "Selected", Style.FINE, is_input=True, formulas="of_selected"),
        Column("source", "Source"),
        Column("to_ultimate", "To ultimate", Style.FINE, f"=EXP(SUMPRODUCT({onward}*LN({{factors!age_to_age}})))"),
    ]
    note = (
        "Each factor develops from its age to the next. That of the last age is the tail. The last three are by volume."
    )
    return Table("Development factors", rows, columns, note, key="factors")


def tails(run: StoredRun) -> Table:
    factors = in_order(run["triangle_factors"])
    rows = factors.assign(last=factors.groupby(list(OF_LINE))["age_to_age"].shift())
    rows = rows.drop_duplicates(list(OF_LINE), keep="last").reset_index(drop=True)
    found = pd.DataFrame([_tail(run, row) for row in rows.to_dict("records")], columns=["stated", "from_age", "how"])
    rows = rows.join(found.astype({"stated": float, "from_age": float}))
    rows["used"] = (rows["stated"] / rows["age_to_age"]).where(
        rows["from_age"] < rows["age"].fillna(12 * rows["report"])
    )
    columns = [
        *(STATE, BASIS, PART, Column("report", "Last report", Style.WHOLE), replace(AGE, label="Last age in months")),
        *(Column("last", "Last age-to-age factor", Style.FINE), Column("stated", "Selected tail", Style.FINE)),
        Column("from_age", "It applies from month", Style.WHOLE),
        Column("used", "Of it, developed since", Style.FINE, "={stated}/{age_to_age}"),
        Column(
            "age_to_age",
            "Tail from the last age",
            Style.FINE,
            "=" + total("factors", "age_to_age", (*OF_LINE, "report")),
        ),
        Column("how", "Source", Style.PROSE),
    ]
    return Table("The tail", rows, columns)


def _tail(run: StoredRun, row: Mapping[Any, Any]) -> tuple[float | None, float | None, str]:
    settings, sources = run.settings.of_state(row["state"]).development, run.of(row["state"])["rate_level_sources"]
    rated = sources["basis"].iloc[0] if len(sources) else PAID if settings.basis == PAID else REPORTED
    stated = settings.tail_of(row["basis"], row["part"], rated)
    is_raised = row["basis"] == PAID and not isinstance(stated, str) and row["age_to_age"] > (stated or 1) + 1e-9
    raised = " It is raised so that the oldest paid losses reach the reported ones." * is_raised
    if isinstance(stated, str):
        fitted = "An exponential curve through the age-to-age factors, carried on for 100 more."
        return None, None, "No curve could be fitted." if row["source"] == "unfitted" else fitted
    if stated is None:
        return None, None, f"No tail is selected.{raised}"
    return stated, settings.tail_age or (None if pd.isna(row["age"]) else row["age"]), f"Judgment.{raised}"
