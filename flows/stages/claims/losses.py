"""The claims' losses: as triangles, by class and year, and by size."""

import math

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.ages import at_reports, report_at
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Tables, Value, stage
from ratewright.flows.stages.claims.ages import CLAIMS, VALUATIONS
from ratewright.flows.stages.claims.unmatched import UNEXPOSED
from ratewright.schemas import keys
from ratewright.schemas.claims import AccidentSizes, ClaimExperience, ClaimSizes, ClaimTriangles
from ratewright.schemas.frames import from_records

# What `with_listing` reads.
LISTING_TABLES = (*CLAIMS, "injury_types", "claim_basis", "experience_sources", UNEXPOSED)
LIMITS = ("claims.claim_limit", "claims.accident_limit")
LISTING_SETTINGS = (*LIMITS, "claims.serious_above", "claims.amounts")
ACCIDENT_COSTS: Value[pd.DataFrame] = Value("accident_costs", pd.DataFrame(columns=keys.YEAR))

_ODDITIES = {
    one.code: one for one in (findings.indemnity_on_medical_only, findings.claim_in_two_years, findings.large_accident)
}


def with_listing(context: Context, name: str, extra: Tables | None = None, **parameters: object) -> pd.DataFrame:
    """The rows of SQL that reads the view claim_parts or claim_amounts."""
    settings = context.settings.claims
    return context.sql(
        name,
        {"report_ages": context["experience_sources"], **(extra or {})},
        serious_above=math.inf if settings.serious_above is None else settings.serious_above,
        claim_limit=settings.claim_limit or math.inf,
        accident_limit=settings.accident_limit or math.inf,
        movements=settings.amounts == "movements",
        **parameters,
    )


@stage(ClaimTriangles, reads=[*LISTING_TABLES, VALUATIONS], settings=LISTING_SETTINGS, idle_without="input.claims")
def claim_triangles(context: Context) -> pd.DataFrame:
    full = context[VALUATIONS].query("not is_set_aside and report > 0")
    points = with_listing(context, "claim_triangles", {"valuations": full}).sort_values([*keys.PART_YEAR, "report"])
    if context.settings.claims.amounts == "movements":  # a claim that has no row has not moved
        points["linked"] = points["is_revalued"] = points.groupby(keys.PART_YEAR)["report"].diff(-1) < 0
    points["is_revalued"] = points.groupby("state")["is_revalued"].transform("any")
    first_ages = context["claim_basis"].set_index("state")["first_age"].dropna().to_dict()
    is_dated = points["state"].isin(first_ages)
    yearly = [
        dict(zip(keys.PART_YEAR, line, strict=True)) | point
        for line, rows in points[is_dated].groupby(keys.PART_YEAR)
        for point in _yearly(rows, int(first_ages[line[0]]))
    ]
    numbered = points[~is_dated].assign(age=None, interpolated=None).astype({"age": "Int64", "interpolated": "boolean"})
    return pd.concat([numbered, from_records(ClaimTriangles, yearly)])


def _yearly(rows: pd.DataFrame, first_age: int) -> list[dict[str, object]]:
    """A year with no valuation at or around a yearly report stands at its last one, and shows no development."""
    ages = floats(rows["report"])
    found, limited = (
        at_reports(ages, floats(rows[name]), first_age) or [(int(ages[-1]), float(rows[name].iloc[-1]), False)]
        for name in ("losses", "limited")
    )
    return [
        {
            "report": report_at(age, first_age),
            "age": age,
            "losses": losses,
            "limited": within,
            "interpolated": is_interpolated,
            "linked": rows["is_revalued"].any() and age < found[-1][0],
        }
        for (age, losses, is_interpolated), (_, within, _) in zip(found, limited, strict=True)
    ]


@stage(
    ClaimExperience,
    ClaimSizes,
    reads=[*LISTING_TABLES, "input.exposure"],
    settings=LISTING_SETTINGS,
    idle_without="input.claims",
)
def claim_experience(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    for code, rows in with_listing(context, "claim_oddities").groupby("code"):
        if code != "large_accident" or context.settings.claims.accident_limit:
            context.report(_ODDITIES[str(code)](rows))
    return with_listing(context, "claim_experience"), with_listing(context, "claim_sizes")


@stage(AccidentSizes, reads=[*LISTING_TABLES, "claim_sizes"], settings=LISTING_SETTINGS, idle_without="input.claims")
def accident_sizes(context: Context) -> pd.DataFrame:
    settings = context.settings.claims
    shared = context.rows("select accident from listing where accident is not null limit 1")
    if settings.claim_limit or settings.accident_limit or len(shared):
        return with_listing(context, "accident_sizes")
    # Every claim is an accident by itself, and counts in full.
    sizes = context["claim_sizes"].rename(columns={"claims": "accidents", "average_claim": "average_accident"})
    return pd.concat([sizes.assign(basis=basis) for basis in ("limited", "reported")])


@stage(ACCIDENT_COSTS, reads=LISTING_TABLES, settings=LISTING_SETTINGS, idle_without="input.claims")
def accident_costs(context: Context) -> pd.DataFrame:
    return with_listing(context, "accident_costs", by_class=context.settings.claims.limit is not None)


@stage(reads=["experience_sources"], settings=LIMITS, across=LIMITS)
def unused_limits(context: Context) -> None:
    sources = context["experience_sources"]
    if context.settings.claims.limit:
        if not (sources["source"] == "claims").any():
            raise InputError(
                "A loss limit is set under [claims], but no year is built from claims, so nothing can be limited. Load "
                "the claims and the exposure, or leave the limit out."
            )
        context.report(findings.limits_unused(sources[sources["source"] == "experience"]))
