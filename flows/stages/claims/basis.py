"""On what basis the claims are rated: their kind of year, their amounts and their parts."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR
from ratewright.book.injuries import LOST_TIME, names_of, plain_type, treatment
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.verdicts import count
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.ages import CLAIMS, VALUATIONS
from ratewright.schemas.claims import ClaimBasis, InjuryTypes
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs.revision import USUAL_PARTS

_TWO_PARTS = "indemnity, medical"
_OF_THE_BASIS = ("claims.year_basis", "claims.expenses", "claims.recoveries", "claims.serious_above")
_ENOUGH_DATES = 30
_FEW = 0.05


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
    reads=["input.claims", TRAITS, VALUATIONS, "injury_types"],
    settings=["development.basis", "trend.annual", *_OF_THE_BASIS],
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
    by_accident = traits["by_accident"] > traits["claim_rows"] / 2
    basis = traits.join(latest, on="state").assign(
        year_basis=settings.claims.year_basis or by_accident.map({True: "accident", False: "policy"}),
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
    yield findings.numbered_left_out(basis.loc[basis["numbered_left_out"] > 0, ["state"]])
    some_split = (basis["parts"] == TOTAL) & basis["unsplit"].between(1, basis["claim_rows"] / 2)
    some_typed = (
        (basis["untyped"] > 0) & basis["state"].isin(context["injury_types"]["state"]) & (basis["parts"] != TOTAL)
    )
    yield findings.fewer_parts(basis.loc[some_split | some_typed, ["state"]])


def _of_years(context: Context, basis: pd.DataFrame) -> Iterator[findings.Finding]:
    states = basis[["state"]]
    yield findings.accident_years(states[basis["year_basis"] == "accident"])
    is_mixed = basis["by_accident"].between(1, basis["claim_rows"] - 1)
    yield findings.mixed_years(states[is_mixed])

    is_dated = basis["valuation_date"].notna() & (basis["dated_accidents"] >= _ENOUGH_DATES)
    is_early = is_dated & (basis["early_accidents"] > _FEW * basis["dated_accidents"])
    yield findings.year_start(states[is_early])
    months = basis["last_month"] - basis["first_month"]
    is_later = (basis["placed_accidents"] >= _ENOUGH_DATES) & (months < YEAR) & (basis["last_month"] >= YEAR)
    yield findings.year_starts_later(states[is_later & basis["valuation_date"].notna()])
    settings = context.settings
    is_within = is_dated & ~is_early & (basis["late_accidents"] == 0) & (basis["year_basis"] == "policy")
    if settings.trend.annual and not settings.claims.year_basis:
        yield findings.like_accident_years(states[is_within])
