"""The run that is monitored: its settings, and what it expects of a later year."""

import json
from collections.abc import Mapping
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.development.ages import YEAR
from ratewright.book.align import for_each_state
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.monitoring.revalued import outdated_factors
from ratewright.flows.rating.shared import gather_stored
from ratewright.flows.stages.claims.book import AS_OF, gather_book
from ratewright.flows.stages.indication.amounts import claims_by_year
from ratewright.flows.stages.plan import SOURCES
from ratewright.flows.stored_runs.later_tables import later_tables
from ratewright.schemas import join, keys
from ratewright.settings import Settings, stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs, snapshots

# The settings that answer the monitoring's questions. What they said of the filed years does not hold for later ones.
ANSWERS = ("development.first_age", "development.at_ultimate", "experience.latest_payroll")
# Each is gathered as stored_<name>.
_TABLES = (
    *("year_factors", "rate_level_factors", "development_factors", "triangle_factors", "loss_triangles"),
    *("experience_sources", "class_years", "expected_excess", "chance_variances", "provisions"),
    *("rate_level", "pure_premiums", "bureau_costs", "multipliers", "factor_roles"),
)
STORED = (*(f"stored_{name}" for name in _TABLES), "filed_costs", "filed_changes", "filed_first_ages")
# For each state and part, the filed run's last year with its factors by role, the part's `weight` in the state, the
# year's `filed_source`, and whether the run `has_ages` for its factors.
LAST_YEAR: Value[pd.DataFrame] = Value("filed_last_year")
# For each state and part, the `share` of ultimate losses at each `age`, with the `error` of the factors behind it.
PATTERN: Value[pd.DataFrame] = Value("filed_pattern")
# For each state, its `lae`, its `variance` per unit of levelled losses, the `average_claim`, and the losses that
# are `provided` per unit of loss cost.
TERMS: Value[pd.DataFrame] = Value("filed_terms")


def filed_run(connection: Connection, reference: str | int) -> runs.Record:
    found = (runs.find_run(connection, str(reference), flow) for flow in ("revision", "lcm"))
    newest = max(filter(None, found), key=lambda record: int(str(record["run_id"])), default=None)
    return newest or runs.require_run(connection, reference, "revision")


def start_from(connection: Connection, record: runs.Record, given: Settings) -> tuple[Settings, dict[str, Any]]:
    """The filed run's settings, so that losses are counted as it counted them, but at the latest valuation. Of those
    `given`, the name, the states, the level of the test and the ANSWERS hold. With them comes the value SOURCES."""
    known = sorted(runs.newest_by_state(connection, "year_factors", record["run_id"]))
    if not known or runs.read_result(connection, record["run_id"], "year_factors").empty:
        raise InputError(
            f"Run {record['run_id']} had no experience by class, so it has no pattern by which to judge a young year. "
            "Load the earlier years' payroll and losses, make the run again, and monitor that."
        )
    for state in sorted(set(given.state) - set(known)):
        raise InputError(f'Run {record["run_id"]} has no state "{state}". {suggest(state, known)}')
    values = json.loads(str(record["settings"]))
    for table in (values, *values.get("states", {}).values()):
        for setting in ("claims.valued", "development.selected", "development.struck", *ANSWERS):
            section, name = setting.split(".")
            table.get(section, {}).pop(name, None)
    values |= {"name": given.name, "state": given.state, "through": None, "strict": given.strict, "accepted": {}}
    for setting in ("test.level", *ANSWERS):
        section, name = setting.split(".")
        values.setdefault(section, {})[name] = attrgetter(setting)(given)
    sources = dict.fromkeys(given.state or known, record["run_id"])
    return stored_settings(json.dumps(values)), {SOURCES: dict.fromkeys(_TABLES, sources)}


def gather(connection: Connection, context: Context) -> dict[str, Any]:
    tables = gather_stored(_TABLES, connection, context)
    [run_id] = set(tables[SOURCES]["year_factors"].values())
    record, states = runs.require_run(connection, run_id), sorted(tables[SOURCES]["year_factors"])
    costs = (
        later_tables(connection, record)["rate_table"]
        if record["flow"] == "revision"
        else tables["stored_bureau_costs"]
    )
    costs = costs[costs["state"].isin(states)].dropna(subset="loss_cost")
    filed = {"filed_costs": costs.assign(filed_run=run_id)}
    for kind in ("changes", "triangles"):
        rows = snapshots.read(connection, kind, runs.snapshots_of(record).get(kind, ""))[0]
        filed[f"filed_{kind}"] = for_each_state(rows, states, kind)
    settings = stored_settings(str(record["settings"]))
    first_ages = [settings.of_state(state).development.first_age for state in states]
    filed["filed_first_ages"] = pd.DataFrame({"state": states, "first_age": pd.Series(first_ages, dtype=float)})
    filed["outdated_factors"] = outdated_factors(connection, context.tables.get(AS_OF) or runs.now(), states)
    return gather_book(connection, context) | tables | filed


def ages_of(sources: pd.DataFrame, triangles: pd.DataFrame, youngest: Mapping[str, float]) -> pd.DataFrame:
    """Each year that has losses, with its `source`, and its `age` if that `is_known`. An age that no input gives
    `is_counted` from that of the state's `youngest` year, or else from 12 months, and is then not known."""
    years = sources[sources["source"] != "nothing"]
    valued = triangles.groupby(keys.YEAR, as_index=False).agg(valued=("age", "max"))
    years = join.left(years, valued, keys.YEAR)
    older = YEAR * (years.groupby("state")["policy_year"].transform("max") - years["policy_year"])
    ages = years["age"].fillna(YEAR * years["report"]).fillna(years["valued"]).astype(float)
    is_counted, ages = ages.isna(), ages.fillna(years["state"].map(youngest).astype(float) + older)
    return years[[*keys.YEAR, "source"]].assign(
        age=ages.fillna(YEAR + older).astype("int64"), is_known=ages.notna(), is_counted=is_counted
    )


def by_role(factors: pd.DataFrame, *roles: str) -> pd.DataFrame:
    """The rows of rate_level_factors, with a column `given_ROLE` for each of these."""
    wide = factors.pivot(index=keys.PART_YEAR, columns="role", values="factor").reindex(columns=roles)
    return wide.astype(float).add_prefix("given_").reset_index()


@stage(LAST_YEAR, PATTERN, TERMS, reads=STORED)
def filed_basis(context: Context) -> tuple[pd.DataFrame, ...]:
    given = by_role(context["stored_rate_level_factors"], "development", "trend", "wage_level", "other")
    years = join.left(context["stored_year_factors"], given, keys.PART_YEAR)
    years = years.fillna(dict.fromkeys([*given.columns[len(keys.PART_YEAR) :], "count_factor", "benefit_level"], 1.0))
    bare = join.without(years, context["stored_rate_level_factors"], keys.STATE)
    if (bare["loaded_factor"] != bare["benefit_level"]).any():
        raise InputError(
            "The filed run is of an earlier release, which did not keep its input factors by role. Make the run again, "
            "with its filed change as rates.change, and monitor that."
        )
    for kind in context["stored_factor_roles"].loc[lambda rows: rows["role"].str.contains("+", regex=False), "kind"]:
        raise InputError(
            f'The filed run took the input factor "{kind}" for development and trend together. A later year has had '
            "some of that trend, and the factor does not say how much. Load the two as factors of their own, make the "
            "run again, and monitor that."
        )
    book = join.inner(context["stored_class_years"], years, keys.PART_YEAR, "loaded_factor", "development", "trend")
    book["limited"] = book["losses"] - book["excess_losses"].fillna(0)
    book["levelled"] = book[["limited", "loaded_factor", "development", "trend"]].prod(axis=1)
    weights = book.groupby(keys.PART, as_index=False).agg(weight=("levelled", "sum"))
    last = years[years["policy_year"] == years.groupby("state")["policy_year"].transform("max")]
    first_ages = context["filed_first_ages"].set_index("state")["first_age"]
    ages = ages_of(context["stored_experience_sources"], context["stored_loss_triangles"], dict(first_ages))
    basis = ages[keys.YEAR].assign(has_ages=ages["is_known"], filed_source=ages["source"])
    last = join.left(join.inner(last, weights, keys.PART), basis, keys.YEAR)
    return last, _pattern(context, years, ages), _terms(context, book)


def _pattern(context: Context, years: pd.DataFrame, ages: pd.DataFrame) -> pd.DataFrame:
    """The factors that the filed years took, and at other ages those of the triangle that they came from."""
    points = join.inner(years, ages, keys.YEAR, "age")
    points["share"] = 1 / (points["development"] * points["given_development"])
    factors = context["stored_development_factors"]
    factors = factors.assign(age=factors["age"].fillna(YEAR * factors["report"]), share=1 / factors["to_ultimate"])
    others = join.among(factors, years[years["development"] != 1], keys.PART)
    points = pd.concat([rows[[*keys.PART, "age", "share"]] for rows in (points, others)]).astype({"age": "int64"})
    points = points.drop_duplicates([*keys.PART, "age"]).sort_values("age")

    steps = join.inner(context["stored_triangle_factors"], factors, [*keys.PART, "report", "age_to_age"], "share")
    steps = steps.assign(age=steps["age"].fillna(YEAR * steps["report"]).astype("int64")).sort_values("age")[::-1]
    variances = ((steps["standard_error"] / steps["age_to_age"]) ** 2).groupby([steps[name] for name in keys.PART])
    errors = steps.assign(error=np.sqrt(variances.cumsum())).groupby(["state", "age"], as_index=False)[["error"]].mean()
    return join.left(points, errors, ["state", "age"]).fillna({"error": 0.0})


def _terms(context: Context, book: pd.DataFrame) -> pd.DataFrame:
    level, states = context["stored_rate_level"].set_index("state"), book.groupby("state")["levelled"].sum()
    parts = join.inner(book, context["stored_chance_variances"], keys.PART, "chance_variance")
    parts = parts.groupby(keys.PART).agg({"levelled": "sum", "chance_variance": "max"})
    # Parts share their claims, so their standard deviations are added.
    of_classes = np.sqrt(parts["levelled"].clip(lower=0) * parts["chance_variance"]).groupby("state").sum(min_count=1)
    counts = claims_by_year(book.groupby(keys.PART_YEAR, as_index=False)[["claims"]].sum(min_count=1), "claims")

    # The loss costs take the whole change in rates. Fixed expenses do not, which leaves the difference for losses.
    change = (1 + level["selected_change"]) * (1 + level["provision_change"])
    for_losses = 1 - level[["fixed_expense", "variable_expense", "profit"]].sum(axis=1)
    terms = {
        "provided": 1 + level["fixed_expense"] * (1 - 1 / change) / for_losses,
        "lae": level["lae"].combine_first(context["stored_provisions"].set_index("state")["lae"]),
        "variance": (level["chance_error"] ** 2 * level["projected_losses"]).combine_first(of_classes**2 / states),
        "average_claim": states / counts.groupby("state")["claims"].sum().loc[lambda claims: claims > 0],
    }
    return pd.DataFrame(terms, states.index, dtype=float).fillna({"lae": 0.0, "provided": 1.0}).reset_index()


def part_shares(context: Context, classes: pd.DataFrame) -> pd.DataFrame:
    """Each of the classes with a row for each filed part, and the `part_share` of its loss cost."""
    rows = classes.merge(context[LAST_YEAR][[*keys.PART, "weight"]], on=keys.STATE, validate="m:m")
    own = context["stored_pure_premiums"].rename(columns={"class_code": "rated_as"})
    rows = join.left(rows, own, ["state", "rated_as", "part"], "selected")
    by_class = [rows[name] for name in keys.CLASS]
    weights = rows["selected"].where(rows["selected"].groupby(by_class).transform("sum") > 0, rows["weight"])
    weights = weights.fillna(0).clip(lower=1e-12)
    return rows.assign(part_share=weights / weights.groupby(by_class).transform("sum"))
