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
