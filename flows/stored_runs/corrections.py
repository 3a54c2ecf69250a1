"""The wrong results that each release has corrected. docs/reference/corrections.md describes them."""

from collections.abc import Callable
from dataclasses import dataclass

from packaging.version import Version

from ratewright.flows.engine.runner import Run
from ratewright.flows.stages.claims.losses import has_accidents
from ratewright.flows.stages.out_of_time.earlier_books import has_moved_class


@dataclass(frozen=True)
class Correction:
    """`tables` are those whose own stage now works differently; what follows from them need not be listed. `affects`
    says whether a run has the kind of data or settings that went wrong. It sees the run's inputs, and its tables up to
    and including the one that differs, as recomputed."""

    release: str
    code: str
    summary: str
    tables: tuple[str, ...]
    affects: Callable[[Run], bool]


def _has_partial_report(run: Run) -> bool:
    sources = run.tables.get("experience_sources")
    is_set_aside = sources is not None and bool(sources["partial_report"].notna().any())
    return is_set_aside or any(finding["code"] == "partial_report" for finding in run.trail.findings)


def _has_new_role(run: Run) -> bool:
    """Whether a factor has a role that the few words which release 0.1.0 knew did not give it, or has lost one."""
    kinds = run.tables["factor_roles"].query("part != 'payroll'")
    words = {"development": "develop|ultimate|^(?:dev|ldf|cdf)$", "trend": "trend", "conversion": "^conversion$"}
    return any(
        (kinds["kind"].str.contains(old) != kinds["role"].str.contains(role)).any() for role, old in words.items()
    )


def _has_class_in_one_state(run: Run) -> bool:
    years = run.tables["class_years"]
    has_losses = years.groupby(["state", "part", "policy_year"])["losses"].transform("max") > 0
    states = years[has_losses & (years["payroll"] > 0)].groupby(["class_code", "part", "policy_year"])["state"]
    return years["state"].nunique() > 1 and bool((states.nunique() == 1).any())


def _has_fitted_wages(run: Run) -> bool:
    has_levels = not run.tables["factor_roles"].query("part == 'payroll' and role == 'wage_level'").empty
    return has_levels and "fitted" in str(run.plan.settings.trend.annual)


def _has_limits(run: Run) -> bool:
    return bool(run.plan.settings.claims.claim_limit or run.plan.settings.claims.accident_limit)


def _has_merger(run: Run) -> bool:
    return not run.tables["class_list"].query("rated_as != class_code").empty


def _has_part_payroll(run: Run) -> bool:
    return bool((run.tables["pure_premiums"].groupby(["state", "class_code"])["payroll"].nunique() > 1).any())


def _is_in_sample(run: Run) -> bool:
    return any(
        run.tables[name]["in_sample"].any() for name in ("tested_rates", "backtest_methods") if name in run.tables
    )


def _has_ids_in_two_cases(run: Run) -> bool:
    query = (
        "select 1 from listing group by state, claim having count(distinct upper(claim_id)) < count(distinct claim_id)"
    )
    return not run.workbench.rows(query, {}).empty


def _has_claim_that_changed_year(run: Run) -> bool:
    return not run.workbench.rows("select 1 from listing where is_from_other_year limit 1", {}).empty


def _has_both_factors(run: Run) -> bool:
    return any(len(run.tables.get(f"stored_{name}", ())) for name in ("schedule_rates", "experience_modifications"))


# A test fits its methods anew, so these change with any table of the steps before credibility.
_REFITS = ("tested_rates", "backtest_predictions")
_MODIFICATIONS = ("risk_years", "experience_modifications", "experience_constants", "experience_quintiles")
_OF_CLAIMS = (
    *("experience_sources", "claim_triangles", "claim_experience", "claim_sizes", "claim_reconciliation"),
    *("excess_ratios", "elimination_ratios", "cause_shares", *_MODIFICATIONS),
)

CORRECTIONS: list[Correction] = [
    Correction(
        "0.2.0",
        "partial_report",
        "A report that is only partly in no longer ages its year, or enters the development factors.",
        ("experience_sources", *_MODIFICATIONS),
        _has_partial_report,
    ),
    Correction(
        "0.2.0",
        "factor_roles",
        "An input factor under any of the trade's names replaces the computed factor of its role.",
        ("year_factors", "conversion_factors", *_REFITS),
        _has_new_role,
    ),
    Correction(
        "0.2.0",
        "own_complement",
        "A class with payroll in no other state has no built national pure premium.",
        ("national_pure_premiums", *_REFITS),
        _has_class_in_one_state,
    ),
    Correction(
        "0.2.0",
        "merged_complement",
        "A class into which others are merged takes the mean of its members' input pure premiums.",
        ("loaded_pure_premiums", *_REFITS),
        _has_merger,
    ),
    Correction(
        "0.2.0",
        "chance_limited",
        "Chance is measured on the limited losses that are rated.",
        ("chance_variances", *_REFITS),
        _has_limits,
    ),
    Correction(
        "0.2.0",
        "chance_by_accident",
        "Chance is measured by accident, and not by claim.",
        ("chance_variances", *_REFITS, "expected_claims", "class_significance", "significance_report", "excess_ratios"),
        lambda run: has_accidents(run.workbench),
    ),
    Correction(
        "0.2.0",
        "money_collected",
        "The overall change prices a merged class at its own current loss cost, and each part on its own payroll.",
        ("rates",),
        lambda run: _has_merger(run) or _has_part_payroll(run),
    ),
    Correction(
        "0.2.0",
        "in_sample",
        "A verdict is withheld where the rates, or the adopted loss costs behind them, were fitted on the test year.",
        ("backtest_methods", "comparison_report"),
        _is_in_sample,
    ),
    Correction(
        "0.2.0",
        "later_group",
        "A refit puts each class in the industry group that it had before the test year.",
        _REFITS,
        lambda run: has_moved_class(run.tables),
    ),
    Correction(
        "0.2.0",
        "class_expected_losses",
        "Each class has its own expected loss rate and D-ratio in experience rating.",
        _MODIFICATIONS,
        lambda run: True,
    ),
    Correction(
        "0.2.0",
        "charged_once",
        "A risk's expected losses are at its scheduled rate, so that its hazard is not charged for twice.",
        (*_MODIFICATIONS, "risk_premiums"),
        _has_both_factors,
    ),
    Correction(
        "0.2.0",
        "claim_id_case",
        "Claim numbers that differ only in letter case are one claim.",
        _OF_CLAIMS,
        _has_ids_in_two_cases,
    ),
    Correction(
        "0.2.0",
        "claim_changed_year",
        "A claim that changes its policy year is counted once, where it last stands.",
        _OF_CLAIMS,
        _has_claim_that_changed_year,
    ),
    Correction(
        "0.2.0",
        "payroll_trend",
        "Where a fitted trend carries losses past the payroll's wage level, wages are carried to the same date.",
        ("year_factors", *_REFITS),
        _has_fitted_wages,
    ),
    Correction(
        "0.2.0",
        "adaptive_edition",
        "adaptive estimates how far to trust input rates and each grouping, and no longer spoils good input rates.",
        ("formula_pure_premiums", "method_constants", "year_weights", *_REFITS),
        # An earlier release's runs are recomputed under edition 1, and so are held to every digit.
        lambda run: True,
    ),
]


def explaining(table: str, release: str, run: Run) -> list[Correction]:
    """The corrections since `release` that change this table of this run."""
    later = (one for one in CORRECTIONS if Version(one.release) > Version(release))
    return [one for one in later if table in one.tables and one.affects(run)]
