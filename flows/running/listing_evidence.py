"""Where the settings leave it open, the claims show how they are to be read. The run records that as its settings."""

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.valuations import are_movements, renumbered_valuations, start_of_years
from ratewright.exhibits.terminal.verdicts import count
from ratewright.flows.running.claim_listing import NOT_RENUMBERED, make_listing
from ratewright.flows.running.run import Run
from ratewright.flows.stages.claims.origins import ORIGINS
from ratewright.settings.losses import year_start_settings

_STAGE = "read_inputs"


def follow_evidence(run: Run) -> None:
    """Make the listing again if its amounts are movements, its years start in another month, or claims were
    renumbered. Where the states' claims disagree, the stages ask."""
    if run.tables["input.claims"].empty:
        return
    traits = run.context.sql("listing_traits")
    if shown := _amounts(run, traits) | _years(run, traits):
        run.settings = run.settings.model_copy(update={"claims": run.settings.claims.model_copy(update=shown)})
        _list_again(run)
    own = {state: run.settings.of_state(state).claims for state in traits["state"]}
    unsettled = [state for state, one in own.items() if one.vanished is None and one.amounts != "movements"]
    if unsettled and len(pairs := _renumbered(run).loc[lambda rows: rows["state"].isin(unsettled)]):
        _list_again(run, pairs)
        sizes = pairs.groupby("state", as_index=False).size()
        run.report(_STAGE, [findings.claims_matched(sizes.assign(claims=[count(n, "claim") for n in sizes["size"]]))])


def _list_again(run: Run, renumbered: pd.DataFrame = NOT_RENUMBERED) -> None:
    run.tables["input.claims"] = make_listing(run.workbench, run.settings, run.tables[ORIGINS], renumbered)


def _left_open(run: Run, traits: pd.DataFrame, name: str) -> pd.DataFrame:
    """The states for which this setting is not stated."""
    return traits.loc[[not getattr(run.settings.of_state(state).claims, name) for state in traits["state"]]]


def _amounts(run: Run, traits: pd.DataFrame) -> dict[str, object]:
    moving = are_movements(_left_open(run, traits, "amounts").query("revalued > 0"))
    if run.settings.claims.amounts or moving.empty or not moving.all():
        return {}
    run.report(_STAGE, [findings.taken_as_movements()])
    return {"amounts": "movements"}


def _years(run: Run, traits: pd.DataFrame) -> dict[str, object]:
    if (traits := _left_open(run, traits, "year_start")).empty:
        return {}
    starts = start_of_years(traits)
    is_plain = len(starts) == len(traits) and starts["is_plain"].all() and starts["months"].nunique() == 1
    if not is_plain:
        return {}
    shown = year_start_settings(int(starts["months"].iloc[0]))
    run.report(_STAGE, [findings.year_start_followed(month=shown["year_start"], named_by=shown["year_named_by"])])
    return shown


def _renumbered(run: Run) -> pd.DataFrame:
    reports = run.context.sql("report_counts")
    replaced = [
        (state, valuation)
        for state, rows in reports.groupby("state")
        for valuation in renumbered_valuations(rows, bool(rows["valuation_date"].notna().any()))
    ]
    is_last = reports["report"] == reports.groupby(["state", "policy_year"])["report"].transform("max")
    if not (replaced or reports["last_open"][~is_last].any()):
        return NOT_RENUMBERED
    found = pd.DataFrame(replaced, columns=["state", "gone_at"]).astype({"state": "str", "gone_at": "int64"})
    pairs = run.context.sql("renumbered_claims", {"replaced": found})
    # A claim may be renumbered more than once, and the pairs come in the order of their reports.
    first: dict[tuple[str, int, str], str] = {}
    for state, year, claim, earlier in pairs.to_numpy():
        first[state, year, claim] = first.get((state, year, earlier), earlier)
    return pairs.assign(first_number=pd.array(list(first.values()), "str"))
