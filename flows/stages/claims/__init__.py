"""Step 1, claims: `exposure` and `claims` become experience. Single claims are read only in SQL, and no result
lists them."""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ratewright.actuarial.injuries import names_of, plain_type, treatment
from ratewright.actuarial.valuations import partial_reports, thin_reports
from ratewright.errors import InputError, listing, suggest
from ratewright.exhibits.verdicts import count
from ratewright.flows.engine.runner import Run
from ratewright.flows.engine.stage import Context, stage
from ratewright.intake.align import book_states, refuse_changing_parts, refuse_mismatches
from ratewright.intake.parts import by_year
from ratewright.schemas import claims
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import part_column, parts_in
from ratewright.warehouse.workbench import Workbench

EXPERIENCE_TABLES = ("input.experience", "claim_experience", "experience_sources")
_LISTING = ("input.claims", "injury_types", "experience_sources")
_ODDITIES = {
    "indemnity_on_medical_only": "A medical-only claim has indemnity, which is counted as non-serious",
    "claim_in_two_years": "A claim_id is in several policy years, and counts as a claim in each",
    "large_accident": "An accident_id has over 50 claims, which are limited as one accident",
}


def experience_in_use(tables: Mapping[str, pd.DataFrame], coverage: str | None = None) -> pd.DataFrame:
    """The columns of input.experience, with each state's and year's rows from its source, of one coverage or all."""
    loaded, built, sources = (tables[name] for name in EXPERIENCE_TABLES)
    if coverage is not None:
        if len(built):
            raise InputError(
                f'The coverage "{coverage}" cannot be rated alone, as some years come from claims, which name no '
                "coverage. Leave the setting out, and load only that coverage's exposure and claims."
            )
        known, loaded = loaded["coverage"].unique(), loaded[loaded["coverage"].str.lower() == coverage.lower()]
        if loaded.empty:
            raise InputError(f'input.experience has no coverage "{coverage}". {suggest(coverage, known)}')
    if built.empty:
        return loaded
    kept = loaded.merge(sources.loc[sources["source"] == "experience", ["state", "policy_year"]])
    both = pd.concat([kept, by_year(built)], ignore_index=True)
    return both.drop(
        columns=[name for part in parts_in(both) if both[name := part_column(part, "losses")].isna().all()]
    )


def with_listing(context: Context, name: str, **extra: pd.DataFrame) -> pd.DataFrame:
    """The rows of SQL that reads the view claim_parts or claim_amounts."""
    settings = context.plan.settings.claims
    return context.sql(
        name,
        {"report_ages": context["experience_sources"], **extra},
        **context.plan.period,
        serious_above=math.inf if settings.serious_above is None else settings.serious_above,
        claim_limit=settings.claim_limit or math.inf,
        accident_limit=settings.accident_limit or math.inf,
    )


def report_ages(context: Context) -> pd.DataFrame:
    """Each state's and policy year's last full `report`, and the `partial_report` from which on rows are set aside."""
    reports, year = context.sql("report_counts"), ["state", "policy_year"]
    is_partial = pd.Series(False, reports.index)
    for _, rows in reports.groupby("state"):
        is_partial[rows.index] = partial_reports(rows)
    # Where the listing has each claim only once, no earlier amounts could stand in for those of a partial report.
    is_set_aside = is_partial & (reports["claims"] > reports["new"]).groupby(reports["state"]).transform("any")
    is_partial &= is_set_aside | (~is_partial).groupby([reports[name] for name in year]).transform("any")

    found = reports[is_partial]
    seen = [
        f"Report {r} of {y} has only {count(n, 'claim')}" for r, y, n in found[["report", year[1], "claims"]].values
    ]
    context.warn(
        "partial_report",
        "A report is only partly in, so the year is rated at its last full report, or not at all if it has none",
        found[year].assign(money=found["losses"], seen=seen),
        "Load the rest of that report. If its other claims are closed, list them in it at their last amounts",
    )
    _doubt_thin_reports(context, reports[~is_partial])
    number = reports["report"].astype("Int64")
    ages = reports[year].assign(report=number.mask(is_partial), partial_report=number.where(is_set_aside))
    return ages.groupby(year, as_index=False).agg({"report": "max", "partial_report": "min"})


def _doubt_thin_reports(context: Context, reports: pd.DataFrame) -> None:
    shares = [thin_reports(rows) for _, rows in reports.groupby("state")]
    thin = reports.join(pd.concat(shares).rename("share"), how="inner") if shares else reports.assign(share=1.0)
    seen = [
        f"Report {report} of {year} has {share:.0%} of the usual number of new and changed claims"
        for report, year, share in thin[["report", "policy_year", "share"]].itertuples(index=False)
    ]
    context.warn(
        "thin_report",
        "A report is taken as full, but may be only partly in. If it is, the rates are too low",
        thin[["state", "policy_year"]].assign(seen=seen),
        "Check the listing against its source. Load the rest of the report, or load the listing without it",
    )


@stage(claims.ExperienceSources, reads=["input.experience", "input.exposure", "input.claims"])
def experience_sources(context: Context) -> pd.DataFrame:
    prefer_claims = context.plan.settings.claims.prefer == "claims"
    years = context.sql("experience_sources", {"report_ages": report_ages(context)}, prefer_claims=prefer_claims)
    if (years["source"] == "nothing").all():
        found = {
            kind: listing(f"{state} {year}" for state, year in rows[["state", "policy_year"]].to_numpy()) or "none"
            for kind in ("exposure", "claims")
            for rows in [years[years[f"has_{kind}"]].sort_values(["state", "policy_year"])]
        }
        raise InputError(
            f"No state and policy year has both exposure ({found['exposure']}) and claims ({found['claims']}). "
            "Supply the other with `ratewright load exposure FILE` or `ratewright load claims FILE`."
        )
    both, unused = years[years["has_experience"] & years["has_claims"]], years[years["source"] == "nothing"]
    for source, rows in both.groupby("source"):
        used = "The claims are used" if source == "claims" else "The experience is used"
        message = f"Both experience and claims are loaded. {used}; claims.prefer chooses, where exposure is loaded"
        context.warn("experience_and_claims", message, rows)
    message = "Claims without exposure for their year serve only for development"
    context.warn("claims_without_exposure", message, unused[~unused["has_exposure"]])
    message = "Exposure is loaded for a year that has no claims, so that year is not used"
    context.warn("exposure_without_claims", message, unused[~unused["has_claims"]])
    message = "A year within a thin listing has no claims, and is taken as free of losses"
    context.warn("year_without_claims", message, years[(years["source"] == "claims") & ~years["has_claims"]])
    return years


@stage(claims.InjuryTypes, reads=["input.claims"])
def injury_types(context: Context) -> pd.DataFrame:
    if context["input.claims"].empty:
        return from_records(claims.InjuryTypes, [])
    settings, rows_of = context.plan.settings.claims, context.workbench.rows
    types = rows_of("select state, injury_type, count(*) as claim_reports from listing group by all", {})
    types["treated_as"] = [treatment(name, settings.all_injury_types) for name in types["injury_type"]]
    if unknown := sorted(set(types.loc[types["treated_as"].isna(), "injury_type"])):
        query = "select claim_id from listing where list_contains(?, injury_type) group by all order by min(rowid)"
        concerned = rows_of(query, {}, [unknown])["claim_id"]
        raise InputError(
            f"input.claims: the injury type {listing(f'{chr(34)}{name}{chr(34)}' for name in unknown)} is not known "
            f"(claim {listing(concerned, 5)}). Correct it, or map it under [claims.injury_types] in the settings, "
            "to serious, non_serious, medical or partial."
        )
    grave = set(map(plain_type, settings.death_and_permanent_total))
    return types.assign(death_or_permanent_total=[bool(grave & {*names_of(name)}) for name in types["injury_type"]])


@stage(claims.ClaimTriangles, reads=_LISTING)
def claim_triangles(context: Context) -> pd.DataFrame:
    if context["input.claims"].empty:
        return from_records(claims.ClaimTriangles, [])
    reports = context.workbench.rows("select distinct report from listing", {})["report"]
    if (reports % 12 == 0).all() and len(reports) > 1:
        raise InputError("input.claims: the reports are 12, 24 or the like, which are months. Number them 1, 2, 3, ...")
    return with_listing(context, "claim_triangles")


@stage(claims.ClaimExperience, claims.ClaimSizes, reads=[*_LISTING, "input.exposure"])
def claim_experience(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    settings, sources = context.plan.settings.claims, context["experience_sources"]
    if settings.claim_limit or settings.accident_limit:
        message = "The limits per claim and per accident cannot apply to years that are loaded as experience"
        context.warn("limits_unused", message, sources[sources["source"] == "experience"])
    if context["input.claims"].empty:
        return from_records(claims.ClaimExperience, []), from_records(claims.ClaimSizes, [])
    for code, rows in with_listing(context, "claim_oddities").groupby("code"):
        if code != "large_accident" or settings.accident_limit:
            context.warn(str(code), _ODDITIES[str(code)], rows)
    return with_listing(context, "claim_experience"), with_listing(context, "claim_sizes")


@stage(claims.AccidentSizes, reads=[*_LISTING, "claim_sizes"])
def accident_sizes(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.claims
    if settings.claim_limit or settings.accident_limit or has_accidents(context.workbench):
        return with_listing(context, "accident_sizes")
    # Every claim is an accident by itself, and counts in full.
    sizes = context["claim_sizes"].rename(columns={"claims": "accidents", "average_claim": "average_accident"})
    return pd.concat([sizes.assign(basis=basis) for basis in ("limited", "reported")])


def has_accidents(workbench: Workbench) -> bool:
    return not workbench.rows("select accident from listing where accident is not null limit 1", {}).empty


LISTING_STAGES = (experience_sources, injury_types, claim_triangles, claim_experience, accident_sizes)


def open_book(run: Run) -> pd.DataFrame:
    """The first step of every flow on experience. It gives the experience that the flow will use."""
    inputs = {name.removeprefix("input."): rows for name, rows in run.tables.items() if name.startswith("input.")}
    if not book_states(inputs):
        raise InputError(
            "input.experience is empty. Fill it with `ratewright load experience FILE`, or load exposure and claims."
        )
    run.plan = replace(run.plan, states=run.plan.settings.state or book_states(inputs))
    run.do(*LISTING_STAGES)
    experience = experience_in_use(run.tables, run.plan.settings.coverage)
    refuse_changing_parts(experience)
    refuse_mismatches(inputs | {"experience": experience})
    return experience
