"""Experience rating: an employer's rate from its own claims (Bailey 1942, part I, section I)."""

import math
from functools import partial

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.chance.claim_sizes import excess_ratio_of_risks, savings_ratio
from ratewright.actuarial.chance.scores import QUINTILES, quintile_means
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.rating.modifications import modifications, safeguarded
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.rating import rating_summary
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating import expected_losses, shared
from ratewright.flows.rating.expected_losses import (
    RATE_INPUTS,
    RATING_SETTINGS,
    in_period,
    rates_fitted_on,
    risk_years,
    years_with_both,
)
from ratewright.flows.rating.premiums import mean_schedule_factors, rules_of
from ratewright.flows.running.runner import Procedure
from ratewright.flows.stages.claims.ages import AGE_STAGES, CLAIMS, REPORT_AGES
from ratewright.flows.stages.plan import PLAN, Plan
from ratewright.schemas import join, keys
from ratewright.schemas.frames import from_records
from ratewright.schemas.rating import risks
from ratewright.settings import Settings
from ratewright.warehouse.runs import Record

_FEWEST_TO_DOMINATE = 20
_LARGE_OFF_BALANCE = 0.1


def _modified(years: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, dict[str, float]]:
    """One state's risks, rated on these years, and the constants."""
    years = years.assign(expected_primary=years["expected"] * years["d_ratio"])
    summed = years.groupby(["state", "risk_id"], as_index=False).sum()
    return modifications(summed, rules_of(settings), settings.test.level)


@stage(
    risks.ExperienceModifications,
    risks.ExperienceConstants,
    reads=["risk_years", "stored_schedule_rates", PLAN],
    settings=[*RATING_SETTINGS, "test.level"],
    per=PLAN,
)
def experience_modifications(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    plan, years = context[PLAN], context["risk_years"]
    rated, constants = [], []
    for state in plan.states:
        rows = years[(years["state"] == state) & in_period(context, years)]
        where = pd.DataFrame({"state": [state]})
        if rows.empty:
            context.report(findings.no_risk_rated(where))
            continue
        if len(rows) >= _FEWEST_TO_DOMINATE and rows["squares"].max() > rows["squares"].sum() / 2:
            context.report(findings.dominant_loss(where))
        modified, found = _modified(rows, context.settings)
        rated.append(modified)
        period = {"first_year": rows["policy_year"].min(), "through": rows["policy_year"].max()}
        constants.append({"state": state, **period} | {name: v for name, v in found.items() if math.isfinite(v)})
    table = from_records(risks.ExperienceConstants, constants)
    alike = table[table["k" if context.settings.experience_rating.plan == "bailey" else "ballast"].isna()]
    # Where risks are schedule rated, it may well be that the schedule has found all that there is to find.
    scheduled = alike["state"].isin(context["stored_schedule_rates"]["state"])
    context.report(findings.risks_alike(alike[~scheduled]))
    context.report(findings.scheduled_risks_alike(alike[scheduled]))
    if context.settings.experience_rating.plan == "split" and context.settings.experience_rating.ballast:
        context.report(findings.ballast_on_risks_alike(table[table["k"].isna()]))
    off = table[table["off_balance"].abs() > _LARGE_OFF_BALANCE]
    context.report(findings.off_balance(off))
    every = pd.concat(rated, ignore_index=True)
    return every.assign(schedule_factor=mean_schedule_factors(every, context["stored_schedule_rates"])), table


@stage(risks.ExperienceQuintiles, reads=RATE_INPUTS, settings=[*RATING_SETTINGS, "test.level"], per=PLAN)
def experience_quintiles(context: Context) -> pd.DataFrame:
    plan, lines = context[PLAN], list[Record]()
    ends = {state: year - 1 for state, [year] in plan.test_years.items()}
    rates = rates_fitted_on(context, in_period(context, context["risk_class_years"], ends))
    for state, years in context.sql("risk_years", {"expected_loss_rates": rates}).groupby("state"):
        year, earlier = ends[str(state)] + 1, years[in_period(context, years, ends)]
        tested = years.loc[(years["policy_year"] == year) & (years["expected"] > 0), ["risk_id", "expected", "actual"]]
        if not tested["risk_id"].isin(earlier["risk_id"]).any():
            context.report(findings.risk_test_skipped(years[["state"]]))
            continue
        fitted = _modified(earlier, context.settings)[0]
        for name in ("bailey", "split"):
            applied, _ = safeguarded(floats(fitted[name]), floats(fitted["expected"]), rules_of(context.settings))
            rows = join.inner(tested, fitted[["risk_id"]].assign(factor=applied), ["risk_id"]).sort_values("risk_id")
            weight, factor = floats(rows["expected"]), floats(rows["factor"])
            before, mean = (quintile_means(weight, factor, v) for v in (floats(rows["actual"]) / weight, factor))
            key = {"state": state, "plan": name, "test_year": year}
            lines += [
                {
                    **key,
                    "quintile": i + 1,
                    "modification": mean[i],
                    "ratio_before": before[i],
                    "ratio_after": before[i] / mean[i],
                }
                for i in range(QUINTILES)
            ]
    return from_records(risks.ExperienceQuintiles, lines)


@stage(risks.RiskExcessRatios, reads=["risk_years"], settings=["excess.entry_ratios"])
def risk_excess_ratios(context: Context) -> pd.DataFrame:
    years = context["risk_years"].query("expected > 0")
    band = np.ceil(4 * years.groupby("state")["expected"].rank(method="first", pct=True))
    lines: list[Record] = []
    for (state, size_band), rows in years.assign(size_band=band).groupby(["state", "size_band"]):
        if rows["actual"].sum() > 0:
            # On the band's own level, so that savings = excess ratio + entry ratio - 1 holds.
            expected = rows["expected"] * rows["actual"].sum() / rows["expected"].sum()
            size = {"size_band": size_band, "risk_years": len(rows), "expected_losses": rows["expected"].mean()}
            for entry in sorted(set(context.settings.excess.entry_ratios)):
                excess = excess_ratio_of_risks(rows["actual"], expected, entry)
                found = {"entry_ratio": entry, "excess_ratio": excess, "savings": float(savings_ratio(excess, entry))}
                lines.append({"state": state, **size, **found})
    return from_records(risks.RiskExcessRatios, lines)


@stage(PLAN, reads=["input.exposure", *CLAIMS, REPORT_AGES], settings=["state", *RATING_SETTINGS], across=[])
def plan(context: Context) -> Plan:
    settings = context.settings
    years = years_with_both(context["input.exposure"], context["input.claims"])
    if years.empty:
        raise InputError(
            "No state and policy year has exposure and claims that both carry a risk_id. Supply them with "
            "`ratewright load exposure FILE` and `ratewright load claims FILE`."
        )
    states = shared.choose_states(context, years).states
    years = _expired(context, years[years["state"].isin(states)])
    loaded = sorted(map(int, years["policy_year"].unique()))
    through = loaded[-1] if settings.through is None else settings.through
    if through not in loaded:
        raise InputError(f"--through {through}: no risk has that policy year. Choose from {listing(loaded, 30)}.")
    last = years[years["policy_year"] <= through + 1].groupby("state")["policy_year"].max()
    tests = {str(state): [int(year)] for state, year in last.items()}
    return Plan(states, through - settings.experience_rating.years + 1, through, tests)


def _expired(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """The years whose policies have all run their term. In another, a risk that renews late has had fewer months in
    which to have claims, and would be credited for that."""
    rows = join.left(join.left(years, context[REPORT_AGES], keys.YEAR, "age"), context.sql("policy_spans"), keys.STATE)
    is_running = (rows["age"] < rows["span"].clip(upper=2 * YEAR)).fillna(False) & (rows["span"] > YEAR).fillna(False)
    running = rows.loc[is_running, keys.YEAR]
    if is_running.all() or (running["policy_year"] == context.settings.through).any():
        raise InputError(
            f"Some policies of {listing(running['policy_year'].unique())} were still running at the last valuation, so "
            "a modification would depend on the month of renewal. Load a later valuation, or rate earlier years."
        )
    context.report(findings.policies_running(running))
    return rows.loc[~is_running, keys.YEAR]


_STAGES = (
    *(*AGE_STAGES, plan, *shared.MERGERS, shared.class_rates),
    *(expected_losses.risk_class_years, expected_losses.expected_loss_rates, risk_years),
    *(experience_modifications, experience_quintiles, risk_excess_ratios),
    shared.risk_premiums("stored_schedule_rates", "experience_modifications"),
)
EXPERIENCE = Procedure(
    "experience",
    _STAGES,
    partial(rating_summary, "experience"),
    partial(shared.gather_stored, ["rates", "class_list", "schedule_rates"]),
)
