"""The book that a credibility method is given, from a run's tables."""

import pandas as pd

from ratewright.actuarial.credibility.methods import Book
from ratewright.actuarial.credibility.priors import expected_apart
from ratewright.book.names import code_identity
from ratewright.flows.engine.declared import of_state
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.experience.exposure_bases import split
from ratewright.schemas import join
from ratewright.schemas.fields import columns
from ratewright.schemas.inputs.revision import Classes

BOOK_TABLES = ("expected_losses", "levelled_experience", "standards", "chance_variances", "loaded_pure_premiums")
BOOK_INPUTS = ("class_list", "input.classes")
_NO_GROUP = "#?n/a|null|unknown|[-\u2013\u2014?]+"


def book_of(context: Context) -> Book:
    """Of the classes on the usual exposure base."""
    classes, years, standards, variances, loaded = (context[name] for name in BOOK_TABLES)
    classes, years, loaded = (split(rows, context["class_list"])[0] for rows in (classes, years, loaded))
    credibility = context.settings.credibility
    return Book(
        *(classes, years, standards, variances, credibility.steps, loaded, credibility.power),
        groups=_groups(context["class_list"], context["input.classes"]),
    )


def book_apart(context: Context) -> Book | None:
    """Of the other classes, if there are any."""
    pooled, apart = split(context["expected_losses"], context["class_list"])
    if apart.empty:
        return None
    classes = pd.concat(
        expected_apart(rows, pooled, of_state(context.settings, str(state)).trend.payroll or 0.0)
        for state, rows in apart.groupby("state")
    )
    years = split(context["levelled_experience"], context["class_list"])[1]
    return Book(classes, years, context["standards"], context["chance_variances"])


def _groups(class_list: pd.DataFrame, described: pd.DataFrame) -> pd.DataFrame | None:
    """Each rated class's own group, or else that of the first class merged into it. Letter case and leading zeros
    do not matter."""
    names = ["hazard_group", *(column.name for column in columns(Classes, described.columns) if column.is_pattern)]
    names = [name for name in names if described[name].notna().any()]
    if not names:
        return None
    key = ["state", "class_code"]
    rows = join.inner(class_list[[*key, "rated_as"]], described[[*key, *names]], key)
    rows[names] = rows[names].apply(lambda cells: cells.mask(cells.str.fullmatch(_NO_GROUP, case=False, na=False)))
    rows = rows.iloc[(rows["class_code"] != rows["rated_as"]).argsort(kind="stable")]
    rows = rows.groupby(["state", "rated_as"])[names].first().rename_axis(key).reset_index()
    rows = rows.melt(key, var_name="grouping", value_name="written").dropna()
    identity = code_identity(
        rows["written"].astype("str").str.casefold().str.replace(r"^([0-9]+)\.0+$", r"\1", regex=True)
    )
    spelling = rows.groupby(["grouping", identity])["written"].transform("first")
    return rows[[*key, "grouping"]].assign(group_name=spelling)
