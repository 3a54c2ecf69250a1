"""The source of each year, and the experience that a flow then uses."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ratewright.actuarial.development.ages import are_months
from ratewright.book.align import book_states, for_each_part, refuse_changing_parts, refuse_mismatches
from ratewright.book.parts import by_year
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.running.runner import Run
from ratewright.flows.stages.claims.ages import VALUATION_INPUTS, report_ages
from ratewright.flows.stages.claims.basis import claim_basis, gather_payroll_years, injury_types, mismatched_years
from ratewright.flows.stages.claims.losses import accident_sizes, claim_experience, claim_triangles
from ratewright.flows.stages.claims.review import loss_run_review
from ratewright.flows.stages.out_of_time.lineage import gather_adoptions
from ratewright.schemas.claims import ExperienceSources
from ratewright.schemas.inputs import part_column, parts_in
from ratewright.sql import Connection

EXPERIENCE_TABLES = ("input.experience", "claim_experience", "experience_sources")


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


@stage(ExperienceSources, reads=["input.experience", *VALUATION_INPUTS])
def experience_sources(context: Context) -> pd.DataFrame:
    prefer_claims = context.plan.settings.claims.prefer == "claims"
    years = context.sql("experience_sources", {"report_ages": report_ages(context)}, prefer_claims=prefer_claims)
    if (years["source"] == "nothing").all():
        for year in years.loc[years["has_exposure"] & (years["age"] > 0).fillna(False), "policy_year"].tail(1):
            raise InputError(f"The claims of {year} are under 12 months old. To rate them, give --through {year}.")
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


# These depend on which valuations are known, and so run again for a refit on a dated loss run.
VALUED_STAGES = (experience_sources, claim_triangles, claim_experience, accident_sizes)
LISTING_STAGES = (experience_sources, injury_types, claim_basis, *VALUED_STAGES[1:], loss_run_review)


def gather_book(connection: Connection, run: Run) -> None:
    """What a flow on experience needs to know of earlier loads and runs."""
    gather_adoptions(connection, run)
    gather_payroll_years(connection, run)


def open_book(run: Run) -> pd.DataFrame:
    """The first step of every flow on experience. It gives the experience that the flow will use."""
    inputs = {name.removeprefix("input."): rows for name, rows in run.tables.items() if name.startswith("input.")}
    if not book_states(inputs):
        raise InputError(
            "input.experience is empty. Fill it with `ratewright load experience FILE`, or load exposure and claims."
        )
    run.plan = replace(run.plan, states=run.plan.settings.state or book_states(inputs))
    _refuse_months_as_reports(run)
    run.do(*LISTING_STAGES)
    run.report(*mismatched_years(run))
    experience = experience_in_use(run.tables, run.plan.settings.coverage)
    refuse_changing_parts(experience)
    run.tables["input.factors"] = for_each_part(inputs["factors"], parts_in(experience))
    run.tables["triangle_parts"] = inputs["triangles"][["state", "part"]].drop_duplicates()
    refuse_mismatches(inputs | {"experience": experience, "factors": run.tables["input.factors"]})
    return experience


def _refuse_months_as_reports(run: Run) -> None:
    """The reader refuses these, but SQL can put them in."""
    query = "select distinct state, policy_year, report from listing where valuation_date is null and not is_left_out"
    for state, rows in run.workbench.rows(query, {}).groupby("state"):
        if are_months(rows["report"].tolist(), rows["policy_year"].tolist()):
            raise InputError(
                f"input.claims: the reports of state {state} are {listing(sorted(set(rows['report'])), 3)}, which are "
                "months. Load the claims again, with --map age=report, or number the reports 1, 2, 3, ..."
            )
