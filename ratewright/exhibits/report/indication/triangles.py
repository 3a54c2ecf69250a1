"""The triangles, their link ratios, and the factors that are selected from them."""

import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.exhibits.report.content import PART, STATE, Block, Column, Section, Style, Table
from ratewright.exhibits.report.indication.lookups import AGE, BASIS, OF_LINE, OF_PART, YEAR, matching, total
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import BASES

_NO_TRIANGLES = "No triangles or claims are loaded, so the losses are developed only by the input factors, if any."


def in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """By state and then by basis, with the parts as they stand."""
    return rows.iloc[
        rows.assign(basis=rows["basis"].map(BASES.index)).reset_index().sort_values(["state", "basis"]).index
    ].reset_index(drop=True)


def triangles(run: StoredRun) -> Section:
    cells = join.inner(run["loss_triangles"], run["rate_level_sources"], keys.STATE, "through")
    cells = _with_steps(cells[cells["policy_year"] <= cells["through"]])
    blocks: list[Block] = []
    for basis in BASES:
        if len(rows := cells[cells["basis"] == basis]):
            blocks += [_triangle(basis, rows), *_link_ratios(basis, rows)]
    return Section("Triangles and factors", [*blocks, _factors(run, cells)] if blocks else [_NO_TRIANGLES])


def _with_steps(cells: pd.DataFrame) -> pd.DataFrame:
    """Each cell with the name and the label of its column, and with those of the cell that it develops to."""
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
    return cells.assign(is_step=cells["linked"] & cells["name_next"].notna())


def _across(cells: pd.DataFrame, names: str, values: str) -> pd.DataFrame:
    wide = cells.pivot(index=list(OF_PART), columns=names, values=values).reset_index()
    return cells[keys.PART].drop_duplicates().merge(wide, on=keys.PART, validate="1:m")


def _triangle(basis: str, cells: pd.DataFrame) -> Table:
    ages = cells.drop_duplicates("name").sort_values("place")
    columns = [Column(name, label, Style.AMOUNT) for name, label in zip(ages["name"], ages["label"], strict=True)]
    note = "Cumulative amounts." + " Some lie between two valuations." * bool(cells["interpolated"].any())
    rows = _across(cells, "name", "amount")
    return Table(f"{basis.capitalize()} triangle", rows, [STATE, PART, YEAR, *columns], note, key=basis)


def _link_ratios(basis: str, cells: pd.DataFrame) -> list[Table]:
    steps = cells[cells["is_step"] & (cells["amount"] > 0)]
    if steps.empty:
        return []
    steps = steps.assign(
        step=steps["name"] + "_" + steps["name_next"], link=ratio(steps["amount_next"], steps["amount"])
    )
    columns = [
        Column(
            step["step"],
            f"{step['place']:.0f} to {step['place_next']:.0f}",
            Style.RATIO,
            f"={total(basis, step['name_next'], OF_PART)}/{total(basis, step['name'], OF_PART)}",
        )
        for step in steps.drop_duplicates("step").sort_values(["place", "place_next"]).to_dict("records")
    ]
    rows = _across(steps, "step", "link")
    return [Table(f"{basis.capitalize()} link ratios", rows, [STATE, PART, YEAR, *columns])]


def _volume_formulas(cells: pd.DataFrame) -> pd.DataFrame:
    """For each report at which every year that has two amounts counts in the average."""
    found = []
    for key, rows in cells.dropna(subset="name_next").groupby([*OF_LINE, "report"]):
        if rows["is_step"].all() and len(rows[["name", "name_next"]].drop_duplicates()) == 1:
            basis = str(key[1])
            earlier, later = (f"{{{basis}!{rows[side].iloc[0]}}}" for side in ("name", "name_next"))
            both = f"{matching(basis, ('state', 'part'))}*ISNUMBER({earlier})*ISNUMBER({later})"
            found.append((*key, f"=SUMPRODUCT({both}*{later})/SUMPRODUCT({both}*{earlier})"))
    return pd.DataFrame(found, columns=[*OF_LINE, "report", "of_volume"])


def _factors(run: StoredRun, cells: pd.DataFrame) -> Table:
    plain = cells[~cells.groupby(list(OF_LINE))["interpolated"].transform("any")]
    rows, formulas = in_order(run["triangle_factors"]), _volume_formulas(plain)
    rows = join.left(rows, formulas, [*OF_LINE, "report"]) if len(formulas) else rows.assign(of_volume=None)
    onward = f"{matching('factors', OF_LINE)}*({{factors!report}}>={{report}})"
    columns = [
        *(STATE, BASIS, PART, Column("report", "Report", Style.WHOLE), AGE),
        Column("volume", "By volume", Style.FINE, formulas="of_volume"),
        Column("simple", "Simple", Style.FINE),
        Column("medial", "Less highest and lowest", Style.FINE),
        Column("last_three", "Last three", Style.FINE),
        Column("age_to_age", "Selected", Style.FINE, is_input=True),
        Column("source", "Source"),
        Column("to_ultimate", "To ultimate", Style.FINE, f"=EXP(SUMPRODUCT({onward}*LN({{factors!age_to_age}})))"),
    ]
    note = "Each factor develops from its age to the next. That of the last age is the tail."
    return Table("Development factors", rows, columns, note, key="factors")
