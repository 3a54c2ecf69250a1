"""Experience rating: an employer's rate from its own claims (Bailey 1942, part I, section I)."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.claim_sizes import excess_ratio_of_risks, savings_ratio
from ratewright.actuarial.experience_rating import risk_variances, split_modification
from ratewright.actuarial.scores import QUINTILES, quintile_means
from ratewright.errors import InputError, listing
from ratewright.exhibits.rating import rating_summary
from ratewright.flows.engine.plan import Plan
from ratewright.flows.engine.runner import Procedure, Run
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating import shared
from ratewright.flows.rating.shared import chosen
from ratewright.schemas import risks
from ratewright.schemas.frames import from_records
from ratewright.settings import Settings
from ratewright.warehouse.runs import Record

_FEWEST_TO_DOMINATE = 20
_RISK_YEAR = ["state", "risk_id", "policy_year"]


@stage(risks.RiskYears, reads=["input.exposure", "input.claims", "class_rates"])
def risk_years(context: Context) -> pd.DataFrame:
    plan, settings = context.plan, context.plan.settings.experience_rating
    exposure, claims = (chosen(context, f"input.{kind}") for kind in ("exposure", "claims"))
    years = _years_with_both(exposure, claims)
    through = {state: _through(plan, state) for state in plan.states}

    def needed(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[(rows["policy_year"] - rows["state"].map(through)).between(-settings.years, 1)]

    years = needed(years)
    years = years.assign(
        is_tested=years["policy_year"] == years["state"].map({s: y for s, [y] in plan.test_years.items()})
    )
    exposed = exposure[exposure["payroll"] > 0].dropna(subset="risk_id").merge(years)
    shared.refuse_unrated(context, exposed, "exposure")
    strays = needed(claims).merge(exposed[_RISK_YEAR].drop_duplicates(), how="left_anti")
    message = "Claims with no risk_id, or whose risk has no payroll in their year, are left out"
    context.warn("claims_without_risk", message, strays[["state", "policy_year"]])
    return context.sql(
        "risk_years",
        {"years": years},
        states=plan.states,
        split_point=settings.split_point,
        loss_limit=settings.loss_limit or math.inf,
    )


def _through(plan: Plan, state: str) -> int:
    """Unless a year is asked for, each state's period ends with its own last."""
    return plan.test_years[state][0] if plan.settings.through is None else plan.through


def _years_with_both(exposure: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    one, other = (
        rows.dropna(subset="risk_id")[["state", "policy_year"]].drop_duplicates() for rows in (exposure, claims)
    )
    return one.merge(other)


def _modifications(years: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, Record]:
    """One state's risks, rated on these years, and the constants."""
    rows = years.groupby(["state", "risk_id"], as_index=False).sum()
    expected, actual, primary = (floats(rows[name]) for name in ("expected", "actual", "primary_losses"))
    share = float(ratio(primary.sum(), actual.sum(), 1.0))

    found = [
        risk_variances(scale * expected, losses, floats(rows[squares]))
        for scale, losses, squares in (
            (1, actual, "squares"),
            (share, primary, "primary_squares"),
            (1 - share, actual - primary, "excess_squares"),
        )
    ]
    # Primary losses are mostly a count of claims, and show a difference long before whole ones can.
    differ = max(found[0].score, found[1].score) > -ndtri(settings.test.level)
    whole, below, above = (one if differ else replace(one, hazard=0.0) for one in found)
    z = whole.credibility(expected)
    # B and W give primary and excess losses the credibility that each has by itself.
    plan = settings.experience_rating
    ballast = float(ratio(below.k, share, math.inf)) if plan.ballast is None else plan.ballast
    weight = np.minimum(ratio(above.credibility((1 - share) * expected), expected / (expected + ballast), 0.0), 1)
    weight = weight if plan.weight is None else np.full(len(rows), plan.weight)
    rows = rows.assign(
        credibility=z,
        bailey=z * ratio(actual, expected, 1.0) + 1 - z,
        expected_primary=share * expected,
        actual_primary=primary,
        weight=weight,
        split=split_modification(expected, share * expected, primary, actual - primary, weight, ballast),
    )
    rows["modification"] = rows[plan.plan]
    constants = {"chance_variance": whole.chance, "hazard_variance": whole.hazard, "k": whole.k, "ballast": ballast}
    constants["off_balance"] = float(ratio(expected @ rows["modification"], expected.sum(), 1.0)) - 1
    return rows, {name: value for name, value in constants.items() if math.isfinite(value)}


@stage(risks.ExperienceModifications, risks.ExperienceConstants, reads=["risk_years"])
def experience_modifications(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    plan, years = context.plan, context["risk_years"]
    rated, constants = [], []
    for state in plan.states:
        age = _through(plan, state) - years["policy_year"]
        rows = years[(years["state"] == state) & age.between(0, plan.settings.experience_rating.years - 1)]
        where = pd.DataFrame({"state": [state]})
        if rows.empty:
            context.warn("state_not_rated", "No risk has payroll in the period, so none is modified", where)
            continue
        if len(rows) >= _FEWEST_TO_DOMINATE and rows["squares"].max() > rows["squares"].sum() / 2:
            message = (
                "One risk's year holds most of the chance variance, and so sets K. See experience_rating.loss_limit"
            )
            context.warn("dominant_loss", message, where)
        modified, found = _modifications(rows, plan.settings)
        rated.append(modified)
        period = {"first_year": rows["policy_year"].min(), "through": rows["policy_year"].max()}
        constants.append({"state": state, **period, **found})
    if not rated:
        raise InputError(f"No risk has payroll in policy years {plan.first_year} to {plan.through}. Check --through.")
    table = from_records(risks.ExperienceConstants, constants)
    alike = table[table["k" if plan.settings.experience_rating.plan == "bailey" else "ballast"].isna()]
    context.warn("risks_alike", "Risks are not shown to differ by more than chance, so each modification is 1", alike)
    if plan.settings.experience_rating.plan == "split" and plan.settings.experience_rating.ballast:
        message = "Risks are not shown to differ by more than chance, but the ballast that is set modifies them"
        context.warn("risks_alike", message, table[table["k"].isna()])
    return pd.concat(rated), table


@stage(risks.ExperienceQuintiles, reads=["risk_years"])
def experience_quintiles(context: Context) -> pd.DataFrame:
    lines: list[Record] = []
    for state, years in context["risk_years"].groupby("state"):
        [year] = context.plan.test_years[str(state)]
        earlier = years[years["policy_year"].between(year - context.plan.settings.experience_rating.years, year - 1)]
        tested = years.loc[(years["policy_year"] == year) & (years["expected"] > 0), ["risk_id", "expected", "actual"]]
        if not tested["risk_id"].isin(earlier["risk_id"]).any():
            message = "The test is skipped: it needs a year to fit on, and a later one with losses"
            context.warn("test_skipped", message, years[["state"]])
            continue
        tested = tested.merge(_modifications(earlier, context.plan.settings)[0][["risk_id", "bailey", "split"]])
        weight = floats(tested["expected"])
        for name in ("bailey", "split"):
            factor = floats(tested[name])
            before, mean = (quintile_means(weight, factor, v) for v in (floats(tested["actual"]) / weight, factor))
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


@stage(risks.RiskExcessRatios, reads=["risk_years"])
def risk_excess_ratios(context: Context) -> pd.DataFrame:
    years = context["risk_years"].query("expected > 0")
    band = np.ceil(4 * years.groupby("state")["expected"].rank(method="first", pct=True))
    lines: list[Record] = []
    for (state, size_band), rows in years.assign(size_band=band).groupby(["state", "size_band"]):
        if rows["actual"].sum() > 0:
            # On the band's own level, so that savings = excess ratio + entry ratio - 1 holds.
            expected = rows["expected"] * rows["actual"].sum() / rows["expected"].sum()
            size = {"size_band": size_band, "risk_years": len(rows), "expected_losses": rows["expected"].mean()}
            for entry in sorted(set(context.plan.settings.excess.entry_ratios)):
                excess = excess_ratio_of_risks(rows["actual"], expected, entry)
                found = {"entry_ratio": entry, "excess_ratio": excess, "savings": float(savings_ratio(excess, entry))}
                lines.append({"state": state, **size, **found})
    return from_records(risks.RiskExcessRatios, lines)


def _steps(run: Run) -> None:
    settings = run.plan.settings
    years = _years_with_both(run.tables["input.exposure"], run.tables["input.claims"])
    if years.empty:
        raise InputError(
            "No state and policy year has exposure and claims that both carry a risk_id. Supply them with "
            "`ratewright load exposure FILE` and `ratewright load claims FILE`."
        )
    shared.choose_states(run, years)
    years = years[years["state"].isin(run.plan.states)]
    loaded = sorted(map(int, years["policy_year"].unique()))
    through = loaded[-1] if settings.through is None else settings.through
    if through not in loaded:
        raise InputError(f"--through {through}: no risk has that policy year. Choose from {listing(loaded, 30)}.")
    last = years[years["policy_year"] <= through + 1].groupby("state")["policy_year"].max()
    tests = {str(state): [int(year)] for state, year in last.items()}
    run.plan = replace(
        run.plan, first_year=through - settings.experience_rating.years + 1, through=through, test_years=tests
    )
    shared.follow_mergers(run)
    run.do(shared.class_rates, risk_years, experience_modifications, experience_quintiles, risk_excess_ratios)
    run.do(shared.risk_premiums("stored_schedule_rates", "experience_modifications"))


EXPERIENCE = Procedure(
    "experience",
    _steps,
    partial(rating_summary, "experience"),
    partial(shared.gather_stored, ["rates", "class_list", "schedule_rates"]),
)
