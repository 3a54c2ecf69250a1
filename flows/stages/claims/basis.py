"""On what basis the claims are rated: their kind of year, their amounts and their parts."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.valuations import ENOUGH_DATES, start_of_years
from ratewright.book.injuries import LOST_TIME, names_of, plain_type, treatment
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.verdicts import count
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.ages import CLAIMS, VALUATIONS
from ratewright.flows.stages.claims.origins import ORIGINS, was_read_with
from ratewright.schemas.claims import ClaimBasis, InjuryTypes
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs.revision import USUAL_PARTS
from ratewright.settings.losses import YEAR_START, year_start_settings

_TWO_PARTS = "indemnity, medical"
_OF_THE_BASIS = ("claims.year_basis", "claims.expenses", "claims.recoveries", "claims.serious_above")
_FEW = 0.1
# A thin book may have its first accident this late in a year from January.
_EARLY = 3


TRAITS: Value[pd.DataFrame] = Value("traits", pd.DataFrame())


@stage(TRAITS, reads=CLAIMS, settings=["development.basis", "claims.parts"], idle_without="input.claims")
def listing_traits(context: Context) -> pd.DataFrame:
    """The rows of listing_traits.sql, with the `parts` that the amounts would allow if every injury type were known."""
    settings, traits = context.settings, context.sql("listing_traits")
    traits = traits[traits["claim_rows"] > 0]
    is_whole = (traits["paid_unsplit" if settings.development.basis == "paid" else "unsplit"] > 0) | (
        settings.claims.parts == TOTAL
    )
    is_untyped = (traits["untyped"] > 0) | (settings.claims.parts != "finest")
    parts = pd.Series(", ".join(USUAL_PARTS), traits.index).mask(is_untyped, _TWO_PARTS).mask(is_whole, TOTAL)
    return traits.assign(parts=parts)


@stage(
    InjuryTypes,
    reads=[*CLAIMS, TRAITS],
    settings=["claims.injury_types", "claims.death_and_permanent_total"],
    idle_without="input.claims",
)
def injury_types(context: Context) -> pd.DataFrame:
    settings = context.settings.claims
    typed = "from listing where injury_type is not null and not is_left_out"
    types = context.rows(
        f"select state, injury_type, count(*) as claim_reports, bool_or(indemnity <> 0) as paying {typed} group by all"
    )
    types["treated_as"] = pd.array([treatment(name, settings.all_injury_types) for name in types["injury_type"]], "str")
    decides = types["paying"] & types["state"].isin(
        context[TRAITS].query("parts not in (@_TWO_PARTS, @TOTAL)")["state"]
    )
    if unknown := sorted(set(types.loc[types["treated_as"].isna() & decides, "injury_type"])):
        query = f"select claim_id {typed} and list_contains(?, injury_type) group by all order by min(rowid)"
        concerned = context.rows(query, unknown)["claim_id"]
        raise InputError(
            f"input.claims: the injury type {listing(f'{chr(34)}{name}{chr(34)}' for name in unknown)} is not known "
            f"(claim {listing(concerned, 5)}). Correct it, or map it under [claims.injury_types] in the settings, "
            'to serious, non_serious, medical or partial. Under claims.parts = "indemnity_and_medical", no type is '
            "needed."
        )
    grave = set(map(plain_type, settings.death_and_permanent_total))
    return types.fillna({"treated_as": "not_needed"}).assign(
        death_or_permanent_total=[bool(grave & {*names_of(name)}) for name in types["injury_type"]]
    )


@stage(
    ClaimBasis,
    reads=["input.claims", TRAITS, VALUATIONS, "injury_types", ORIGINS],
    settings=["development.basis", "rate_level.basis", "claims.total_has_expenses", *YEAR_START, *_OF_THE_BASIS],
    idle_without="input.claims",
)
def claim_basis(context: Context) -> pd.DataFrame:
    settings, traits = context.settings, context[TRAITS]
    if settings.development.basis == "paid" and len(lacking := traits[traits["without_paid"] > 0]):
        raise InputError(
            f'development.basis is "paid", but in state {lacking["state"].iloc[0]}, input.claims has '
            f"{count(lacking['without_paid'].iloc[0], 'row')} with no paid losses. Load them, or develop incurred "
            "losses."
        )
    latest = context[VALUATIONS].query("not is_partial").groupby("state")[["valuation_date", "first_age"]].max()
    by_accident, stated = traits["by_accident"] > traits["claim_rows"] / 2, settings.claims.year_basis
    if not (stated or settings.rate_level.basis):
        is_within = traits["is_dated"] & (traits["dated_accidents"] >= ENOUGH_DATES) & ~by_accident
        is_within &= traits["early_accidents"] + traits["late_accidents"] == 0
        context.report(findings.like_accident_years(traits.loc[is_within, ["state"]]))
        by_accident |= is_within
    basis = traits.join(latest, on="state").assign(
        year_basis=stated or by_accident.map({True: "accident", False: "policy"}),
        amounts=settings.development.basis,
        parts=traits["parts"].mask(~_tells_serious(context, traits["state"]) & (traits["parts"] != TOTAL), _TWO_PARTS),
        expenses=pd.Series("included" if settings.claims.expenses else "excluded", traits.index).where(
            traits["has_expenses"]
        ),
        recoveries=pd.Series("net" if settings.claims.recoveries else "gross", traits.index).where(
            traits["has_recoveries"]
        ),
    )
    context.report(*_of_amounts(context, basis), *_of_years(context, basis))
    return basis


def _tells_serious(context: Context, states: "pd.Series[str]") -> "pd.Series[bool]":
    """Unless a state has no injury types, or only tells lost-time claims from medical-only ones."""
    kinds = context["injury_types"].groupby("state")["treated_as"].agg(set).to_dict()
    is_by_amount = context.settings.claims.serious_above is not None
    return states.map(
        lambda state: (
            state in kinds
            and (is_by_amount or LOST_TIME not in kinds[state] or bool(kinds[state] & {*USUAL_PARTS[:2], "partial"}))
        )
    ).astype(bool)


def _of_amounts(context: Context, basis: pd.DataFrame) -> Iterator[findings.Finding]:
    settings = context.settings.claims
    for name in ("expenses", "recoveries"):
        yield findings.nothing_to_count(basis.loc[basis[name].isna() & getattr(settings, name), ["state"]], name=name)
    unclear = [state for state in basis["state"] if was_read_with(context, findings.expenses_in_total, "claims", state)]
    if settings.total_has_expenses is None:
        yield findings.total_or_losses(basis.loc[basis["state"].isin(unclear), ["state"]])
    yield findings.numbered_left_out(basis.loc[basis["numbered_left_out"] > 0, ["state"]])
    some_split = (basis["parts"] == TOTAL) & basis["unsplit"].between(1, basis["claim_rows"] / 2)
    some_typed = (
        (basis["untyped"] > 0) & basis["state"].isin(context["injury_types"]["state"]) & (basis["parts"] != TOTAL)
    )
    yield findings.fewer_parts(basis.loc[some_split | some_typed, ["state"]])


def _of_years(context: Context, basis: pd.DataFrame) -> Iterator[findings.Finding]:
    states, fewer = basis[["state"]], basis["by_accident"].clip(upper=basis["claim_rows"] - basis["by_accident"])
    is_many = (fewer > _FEW * basis["claim_rows"]) & (context.settings.claims.year_basis is None)
    yield from (
        findings.mixed_years(states[is_many]),
        findings.mixed_years(states[(fewer > 0) & ~is_many]).as_warning(),
    )
    settings = context.settings.claims
    for months, rows in start_of_years(basis).groupby("months"):
        shown = year_start_settings(settings.months_to_start + int(float(str(months))))
        told = findings.year_start(rows[["state"]], month=shown["year_start"], named_by=shown["year_named_by"])
        yield told.asked_if(not settings.year_start)
    following = pd.to_datetime(basis["valuation_date"]).dt.month + 1
    is_fiscal = (basis["opening_month"].astype(float) == following) & (following > _EARLY) & (not settings.year_start)
    for month, rows in states[is_fiscal & (basis["claim_rows"] >= ENOUGH_DATES)].groupby(following):
        yield findings.fiscal_claims(rows, month=f"{month:g}")
