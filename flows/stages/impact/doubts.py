"""What may be wrong with the policies."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.exposure_bases import COUNTED

_USUAL = {"modification": (0.3, 5.0), "schedule_factor": (0.4, 2.0)}
_TIMES_THE_PERIOD, _MATERIAL = 3, 0.05


def review_exposure(context: Context) -> None:
    """Dollars in a class that is rated per person would swamp every other premium."""
    key, lines = keys.CLASS, context["input.policies"]
    classes = join.inner(lines.groupby(key, as_index=False)[["payroll"]].sum(), context["rate_table"], key)
    classes = classes.assign(class_code=classes["rated_as"], money=classes["payroll"] * classes["loss_cost"] / 100)
    rated = context["rates"].set_index(key).rename(columns={"payroll": "payroll_rated"})
    classes = classes.groupby(key)[["payroll", "money"]].sum().join(rated)
    times = classes["payroll"] / classes["payroll_rated"].where(classes["payroll_rated"] > 0)
    matters = classes["money"] > _MATERIAL * classes.groupby("state")["money"].transform("sum")
    far = classes.assign(times=times)[(times > _TIMES_THE_PERIOD) & (matters | classes["exposure_base"].isin(COUNTED))]
    context.report(findings.policy_exposure_far(far[["money", "times"]].reset_index()))
    if coverage := context.settings.coverage:
        context.report(findings.policies_of_any_coverage(lines[["state"]].drop_duplicates(), coverage=coverage))


def odd_factors(lines: pd.DataFrame) -> Iterator[findings.Finding]:
    """Of rows of the input `policies`."""
    for name, (least, most) in _USUAL.items():
        odd = _with_names(lines[(lines[name] < least) | (lines[name] > most)], ["state"])
        yield findings.odd_policy_factor(odd, name=name, least=least, most=most)


def review_factors(context: Context, policies: pd.DataFrame) -> None:
    context.report(*odd_factors(context["input.policies"]))
    context.report(*_factors_of_other_states(context["input.policies"]))
    if len(unclear := policies[policies["is_unclear"]]):
        raise InputError(
            f"input.policies: policy {listing(sorted(unclear['risk_id']))} has different factors in some rows and none "
            "in others. Write the modification and the schedule factor in each of its rows."
        )
    context.report(findings.modifications_differ(_with_names(policies[policies["modifications_differ"]], ["state"])))


def _factors_of_other_states(lines: pd.DataFrame) -> Iterator[findings.Finding]:
    """A modification may hold in every state, or in one alone, and the file does not say which."""
    if lines["state"].nunique() < 2:
        return
    for name in _USUAL:
        has_own = lines[name].notna().groupby([lines["state"], lines["risk_id"]]).transform("any")
        has_any = (lines[name].fillna(1) != 1).groupby(lines["risk_id"]).transform("any")
        yield findings.factor_in_other_state(_with_names(lines[has_any & ~has_own], ["state"]), name=name)


def name_unrated(context: Context, policies: pd.DataFrame) -> None:
    """Every such class is named, though `unrated_class` has only one for each policy."""
    lacking = policies.loc[policies["unrated_class"].notna(), ["state", "risk_id"]]
    if lacking.empty:
        return
    lines = join.inner(join.among(context["input.policies"], lacking, keys.RISK), context["rate_table"], keys.CLASS)
    lines = lines[(lines["payroll"] > 0) | (lines.groupby(["state", "risk_id"])["payroll"].transform("max") == 0)]
    is_rated, key = lines["rate"] > 0, keys.CLASS
    context.report(findings.policy_not_priced(_with_names(lines[~is_rated], key)))
    source = "`underlying`" if context.settings.premium.current_rates is None else "`rates`"
    without = _with_names(lines[is_rated & lines["current_rate"].isna()], key)
    context.report(findings.policy_without_current_rate(without, source=source))


def _with_names(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The rows of a finding, each with the policies of its state."""
    names = {state: f"That is policy {listing(sorted(set(ids)), 6)}" for state, ids in rows.groupby("state")["risk_id"]}
    return rows[key].drop_duplicates().assign(seen=lambda found: found["state"].map(names))
