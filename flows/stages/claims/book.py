"""The source of each year, and the experience that a flow then uses."""

from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import are_months
from ratewright.book.align import for_each_part, refuse_changing_parts, refuse_mismatches
from ratewright.book.parts import by_year
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims import basis
from ratewright.flows.stages.claims.ages import AGE_STAGES, REPORT_AGES, report_ages, valuations
from ratewright.flows.stages.claims.companies import companies_match
from ratewright.flows.stages.claims.losses import (
    accident_costs,
    accident_sizes,
    claim_experience,
    claim_triangles,
    unused_limits,
)
from ratewright.flows.stages.claims.months import SHORT_YEARS, mismatched_years, short_years
from ratewright.flows.stages.claims.review import claims_in_one_state, loss_run_review
from ratewright.flows.stages.claims.unmatched import UNEXPOSED, unexposed, unreported_years
from ratewright.flows.stages.out_of_time.lineage import adoptions
from ratewright.schemas import join, keys
from ratewright.schemas.claims import ExperienceSources
from ratewright.schemas.inputs import BOOK_KINDS, part_column, parts_in
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.workbench import LISTING

EXPERIENCE: Value[pd.DataFrame] = Value("experience", pd.DataFrame())
PART_FACTORS: Value[pd.DataFrame] = Value("part_factors")
# When the inputs were read, if that was not now.
AS_OF = "as_of"
BOOK = [f"input.{kind}" for kind in BOOK_KINDS]


@stage(
    ExperienceSources,
    reads=[*BOOK, REPORT_AGES, SHORT_YEARS],
    settings=["claims.prefer", "through"],
    across=["claims.prefer"],
)
def experience_sources(context: Context) -> pd.DataFrame:
    prefer_claims = context.settings.claims.prefer == "claims"
    years = context.sql("experience_sources", prefer_claims=prefer_claims)
    if (years["source"] == "nothing").all():
        for year in years.loc[years["has_exposure"] & (years["age"] > 0).fillna(False), "policy_year"].tail(1):
            raise InputError(f"The claims of {year} are under 12 months old. To rate them, give --through {year}.")
        found = {
            kind: listing(f"{state} {year}" for state, year in rows[keys.YEAR].to_numpy()) or "none"
            for kind in ("exposure", "claims")
            for rows in [years[years[f"has_{kind}"]].sort_values(keys.YEAR)]
        }
        raise InputError(
            f"No state and policy year has both exposure ({found['exposure']}) and claims ({found['claims']}). "
            "Supply the other with `ratewright load exposure FILE` or `ratewright load claims FILE`."
        )
    both, unused = years[years["has_experience"] & years["has_claims"]], years[years["source"] == "nothing"]
    for source, rows in both.groupby("source"):
        used = "The claims are used" if source == "claims" else "The experience is used"
        context.report(findings.experience_and_claims(rows, used=used))
    context.report(findings.claims_without_exposure(unused[~unused["has_exposure"]]))
    unlisted, rated = unused[~unused["has_claims"]], years[years["source"] != "nothing"].groupby("state")["policy_year"]
    is_newest = unlisted["policy_year"] > unlisted["state"].map(rated.max()).astype(float)
    context.report(findings.exposure_without_claims(unlisted[~is_newest]))
    context.report(findings.exposure_without_claims(unlisted[is_newest]).as_note())
    context.report(findings.year_without_claims(years[(years["source"] == "claims") & ~years["has_claims"]]))
    bare = unreported_years(context["input.experience"], context.settings.through).assign(source="experience")
    if len(bare := join.among(bare, years, [*keys.YEAR, "source"])):
        context.report(findings.unreported_year(bare))
        years["source"] = years["source"].mask(
            join.left(years[keys.YEAR], bare, keys.YEAR)["source"].notna(), "nothing"
        )
    if context[SHORT_YEARS].empty:
        return years
    seen = join.left(years, context[SHORT_YEARS], keys.YEAR)["seen"]
    is_short = seen.notna() & (years["source"] == "claims")
    context.report(findings.short_year(years.loc[is_short, keys.YEAR].assign(seen=seen[is_short])))
    return years.assign(
        source=years["source"].mask(is_short, np.where(years["has_experience"], "experience", "nothing"))
    )


@stage(
    EXPERIENCE, reads=["input.experience", "claim_experience", "experience_sources", UNEXPOSED], settings=["coverage"]
)
def experience_in_use(context: Context) -> pd.DataFrame:
    """The columns of input.experience, with each state's and year's rows from its source, of one coverage or all."""
    loaded, built, sources = context["input.experience"], context["claim_experience"], context["experience_sources"]
    if (coverage := context.settings.coverage) is not None:
        if len(built):
            raise InputError(
                f'The coverage "{coverage}" cannot be rated alone, as some years come from claims, which name no '
                "coverage. Leave the setting out, and load only that coverage's exposure and claims."
            )
        known, loaded = loaded["coverage"].unique(), loaded[loaded["coverage"].str.lower() == coverage.lower()]
        if loaded.empty:
            raise InputError(f'input.experience has no coverage "{coverage}". {suggest(coverage, known)}')
    kept = join.among(loaded, sources[sources["source"] == "experience"], keys.YEAR)
    if len(left_out := context[UNEXPOSED]):
        kept = join.without(kept, left_out, keys.CLASS_YEAR)
    if built.empty:
        return kept
    both = pd.concat([kept, by_year(built)], ignore_index=True)
    return both.drop(
        columns=[name for part in parts_in(both) if both[name := part_column(part, "losses")].isna().all()]
    )


@stage(PART_FACTORS, reads=["input.factors", EXPERIENCE])
def part_factors(context: Context) -> pd.DataFrame:
    return for_each_part(context["input.factors"], parts_in(context[EXPERIENCE]))


@stage(reads=[*BOOK, LISTING])
def book_is_loaded(context: Context) -> None:
    if all(context[name].empty for name in BOOK):
        raise InputError(
            "input.experience is empty. Fill it with `ratewright load experience FILE`, or load exposure and claims."
        )
    # The reader refuses months as reports, but SQL can put them in.
    query = "select distinct state, policy_year, report from listing where valuation_date is null and not is_left_out"
    for state, rows in context.rows(query).groupby("state") if len(context["input.claims"]) else ():
        if are_months(rows["report"].tolist(), rows["policy_year"].tolist()):
            raise InputError(
                f"input.claims: the reports of state {state} are {listing(sorted(set(rows['report'])), 3)}, which are "
                "months. Load the claims again, with --map age=report, or number the reports 1, 2, 3, ..."
            )


@stage(reads=[EXPERIENCE, "input.factors", "input.overrides", "input.classes", "input.triangles"])
def inputs_match(context: Context) -> None:
    refuse_changing_parts(context[EXPERIENCE])
    inputs = {name.removeprefix("input."): rows for name, rows in context.tables.items()}
    refuse_mismatches(inputs | {"factors": for_each_part(inputs["factors"], parts_in(context[EXPERIENCE]))})


# The first step of every flow on experience.
STAGES = (
    *(book_is_loaded, *AGE_STAGES, short_years, experience_sources, unexposed),
    *(basis.listing_traits, basis.injury_types),
    *(basis.claim_basis, claim_triangles, unused_limits, claim_experience, accident_sizes, loss_run_review),
    *(accident_costs, mismatched_years, claims_in_one_state, companies_match, experience_in_use, inputs_match),
)
# These depend on which valuations are known, and so run again for a refit on a dated loss run.
_OF_LOSSES = (claim_triangles, claim_experience, accident_sizes, accident_costs)
VALUED = (valuations, report_ages, experience_sources, *_OF_LOSSES, experience_in_use)


def gather_book(connection: Connection, context: Context) -> dict[str, Any]:
    """What a flow on experience needs to know of earlier runs."""
    return {"adoptions": adoptions(connection, context.tables.get(AS_OF) or runs.now())}
