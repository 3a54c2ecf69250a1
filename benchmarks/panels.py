"""Real public panels as experience. The files do not ship with the project."""

from pathlib import Path

import pandas as pd

_INJURIES = ("fatal", "disabling", "minor")


def ncci(folder: Path) -> pd.DataFrame:
    """Permanent partial losses of 121 classes over seven years (NCCI, through Klugman 1992)."""
    names = {"CL": "class_code", "YR": "policy_year", "PR": "payroll", "LOSS": "losses"}
    return pd.read_csv(folder / "ncci_class_years.csv").rename(columns=names)


def canada(folder: Path, injuries: tuple[str, ...] = _INJURIES) -> pd.DataFrame:
    """Injuries per hour worked in federally regulated industries (Government of Canada, Labour Program)."""
    rows = pd.read_csv(folder / "canada_injuries.csv", thousands=",")
    rows = rows[(rows["Industry"] != "CANADA") & (rows["Operational Activity"].fillna("Total") == "Total")]
    names = {"Industry": "class_code", "Year": "policy_year", "Total Hours Worked": "payroll"}
    names |= {f"{injury.title()} Injuries": f"{injury}_losses" for injury in injuries}
    return rows.rename(columns=names)[list(names.values())]


def cas(folder: Path) -> pd.DataFrame:
    """Insurers' incurred losses at ten years, on net earned premium (CAS loss reserve database, Meyers and Shi)."""
    rows = pd.read_csv(folder / "cas_wkcomp_triangles.csv").query("Lag == 10 and NetEP > 0")
    names = {
        "GroupCode": "class_code",
        "AccidentYear": "policy_year",
        "NetEP": "payroll",
        "CumulativeIncurred": "losses",
    }
    return rows.rename(columns=names)[list(names.values())]


def france(folder: Path, losses: str = "claims") -> pd.DataFrame:
    """Claims or days lost per employee in 700 industries (Assurance Maladie, Risques professionnels). The exposure of
    8411Z is partly filled in, so it is left out."""
    rows = pd.read_csv(folder / "france_accidents.csv", dtype={"naf2": str}).query("naf5 != '8411Z' and employees > 0")
    names = {"naf5": "class_code", "year": "policy_year", "employees": "payroll", losses: "losses"}
    return rows.rename(columns=names | {"naf38": "industry_group"})[[*names.values(), "industry_group"]]


def french_groupings(folder: Path) -> pd.DataFrame:
    """The input `classes`: 38 groups, 85 divisions within them, and the first three digits within those."""
    rows = pd.read_csv(folder / "france_classes.csv", dtype=str).query("naf5 != '8411Z'")
    columns = {"class_code": rows["naf5"], "industry_group": rows["naf38"], "group_division": rows["naf2"]}
    return pd.DataFrame(columns | {"group_three_digits": rows["naf5"].str[:3]})
