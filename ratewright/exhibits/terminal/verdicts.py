"""What the tests found, in plain words."""

from collections.abc import Iterable, Mapping

import pandas as pd

from ratewright.errors import listing

TEST_TABLES = ("tested_rates", "comparison_report", "significance_report", "class_significance", "expected_claims")
YEAR_TABLES = ("claim_basis", "experience_sources")
_ROUNDING = 1e-20
_OTHER = "For a test of accuracy, choose another set of rates, as with --against."


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def years_text(years: Iterable[int]) -> str:
    found = sorted(set(years))
    if len(found) == 1:
        return f"year {found[0]}"
    return f"years {found[0]} to {found[-1]}" if found[-1] - found[0] == len(found) - 1 else f"years {listing(found)}"


def in_sample_sets(rows: pd.DataFrame, name: str = "rate_set") -> set[str]:
    """Those that have seen a test year."""
    return set(rows.loc[rows["in_sample"], name])


def kind_of_year(tables: Mapping[str, pd.DataFrame]) -> str:
    """The word "accident" if every year comes from claims by accident year, and otherwise "policy"."""
    basis, sources = map(tables.get, YEAR_TABLES)
    if basis is None or sources is None or (sources["source"] == "experience").any():
        return "policy"
    return "accident" if set(basis["year_basis"]) == {"accident"} else "policy"


def peters_test(tables: Mapping[str, pd.DataFrame], rate_set: str, level: float) -> list[str]:
    rates, comparison = tables["tested_rates"], tables["comparison_report"]
    if comparison.empty:
        return ["skipped: see the findings"]
    fitted = rates["fitted_through"].dropna().unique()
    basis = f", with rates fitted through {listing(sorted(fitted))}" if len(fitted) else ""
    bands, flattered = tables["significance_report"], in_sample_sets(rates)
    lines = [
        f"on the losses of {kind_of_year(tables)} {years_text(rates['test_year'].unique())}{basis}, "
        f"at the {100 * level:g}% significance level",
        _accuracy(comparison),
    ]
    if rate_set in flattered:
        return [*lines, f"The tests of bias are withheld too, as {rate_set} has seen the test year."]
    return [*lines, _bias(bands[bands["rate_set"] == rate_set]), *_outliers(tables)]


def _where(rows: pd.DataFrame, among: pd.DataFrame) -> str:
    """Such as "serious, medical", or with several states "serious in 2 of 4 states"."""
    states = among["state"].nunique()
    parts = rows.groupby("part")["state"].nunique()
    return listing(part if states == 1 else f"{part} in {n} of {states} states" for part, n in parts.items())


def _accuracy(comparison: pd.DataFrame) -> str:
    first, second = comparison.iloc[0][["rate_set_1", "rate_set_2"]]
    if (comparison["caveat"] == "in_sample").any():
        return f"The verdict between {first} and {second} is withheld: the test is in-sample. The findings say why."
    if comparison["caveat"].notna().all():
        same = (comparison["caveat"] == "same_rates").all()
        cause = "has the same relativities" if same else "was adopted from it, on the same years"
        return (
            f"No difference in accuracy is shown, as {first} is being compared with itself: {second} {cause}. {_OTHER}"
        )
    scored = comparison[comparison["deviance_1"] + comparison["deviance_2"] > _ROUNDING]
    if scored.empty:
        return (
            f"{first} and {second} could not be compared: that needs at least two classes, and losses in the test year."
        )
    winner, p_value = scored.iloc[0][["overall_better", "overall_p_value"]]
    verdict = f"No difference in accuracy is shown between {first} and {second}"
    if pd.notna(winner):
        verdict = f"{winner} is more accurate than {second if winner == first else first}"
    deviances = (scored["payroll"] @ scored[["deviance_1", "deviance_2"]] / scored["payroll"].sum()).tolist()[
        :: -1 if winner == second else 1
    ]
    verdict += " (deviance {:.4g} against {:.4g}, p = {:.2g}).".format(*deviances, p_value)
    dissent = scored[scored["better"].notna() & (scored["better"] != winner)]
    parts = [
        f" Part by part, {name} is better for {_where(rows, comparison)}." for name, rows in dissent.groupby("better")
    ]
    return verdict + "".join(parts)


def _bias(bands: pd.DataFrame) -> str:
    name = bands["rate_set"].iloc[0]
    if bands["z"].isna().all():
        return "Too few classes have losses for a test of bias."
    flagged = bands[bands["calibrated_significant"].fillna(False)]
    if flagged.empty:
        return f"No bias is shown in the {name} rates, for classes with either high or low credibility."
    direction = (flagged["mean"] > flagged["chance_mean"]).map({True: "above", False: "below"})
    # No percentage is given: the mean of x is over logarithms, and leaves out the classes with no losses.
    return " ".join(
        f"For classes with {band} credibility, losses were {way} the {name} rates by more than chance would explain "
        f"({_where(rows, bands)}; {_p_text(rows['calibrated_p_value'])})."
        for (band, way), rows in flagged.groupby(["band", direction])
    )


def _p_text(p_values: "pd.Series[float]") -> str:
    """Such as "p = 0.004", or for several tests "p = 0.001 to 0.015"."""
    return "p = " + " to ".join(dict.fromkeys(f"{p:.2g}" for p in (p_values.min(), p_values.max())))


def _outliers(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The classes whose test year was not chance, and what chance was measured from."""
    classes = tables["class_significance"]
    if classes.empty:
        return []
    found = classes[classes["significant"]].sort_values(["p_value", "class_code"]).drop_duplicates("class_code")
    named = listing((f"{code} ({ratio:.2f})" for code, ratio in found[["class_code", "ratio"]].to_numpy()), 4)
    verdict = (
        f"Classes whose actual / expected is beyond chance: {named}."
        if named
        else "No class's actual / expected is beyond chance."
    )
    return [f"{verdict} Chance is estimated from {'; and from '.join(tables['expected_claims']['source'].unique())}."]
