"""The editions of a bureau's loss costs, under the names that the book has for its states and classes."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

import pandas as pd

from ratewright.book.states import identity
from ratewright.errors import InputError, listing
from ratewright.schemas import keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import BOOK_KINDS

_CODE = re.compile(r"([0-9]+)(?:[ -]?[A-Za-z]{1,3})?")
_LEAST_PER_PERSON = 20
_WITH_BUSINESS = (*BOOK_KINDS, "policies")


def in_our_names(inputs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`loss_costs`, which also gets each code as it was `published`."""
    pages, policies = inputs["loss_costs"].assign(published=inputs["loss_costs"]["class_code"]), inputs["policies"]
    if pages.empty:
        return pages
    books = [{*inputs[kind]["state"].unique()} for kind in (*BOOK_KINDS, "triangles")]
    booked = set().union(*books)
    known = {
        identity(state): state
        for state in sorted({*pages["state"].unique()}) + sorted({*policies["state"].unique(), *booked})
    }
    pages["state"] = pages["state"].map(lambda state: known[identity(state)]).astype("str")
    named = sorted({*pages["state"].unique()} - {ALL})
    if len(named) == 1 and booked == {ALL}:  # where only one side names the one state, it is the same
        pages["state"] = ALL
    if lacking := sorted((booked | {*policies["state"].unique()}) - {*pages["state"].unique()}):
        general = pages[pages["state"] == ALL]
        pages = pd.concat([pages[pages["state"] != ALL], *(general.assign(state=state) for state in lacking)])
    if pages.duplicated(["state", "effective_date", "class_code"]).any():
        raise InputError(
            f"input.loss_costs has one edition under two names of its state, among {listing(named)}. Unload one."
        )
    pages = pages.reset_index(drop=True)
    for state, own in pages.groupby("state"):
        rows = (inputs[kind] for kind in _WITH_BUSINESS)
        written = {code for one in rows for code in one["class_code"][one["state"].isin([state, ALL])].unique()}
        editions = [codes.tolist() for _, codes in own.groupby("effective_date")["class_code"]]
        pages.loc[own.index, "class_code"] = own["class_code"].map(plain_codes(editions, written))
    return pages


def with_per_capita(classes: pd.DataFrame, pages: pd.DataFrame) -> pd.DataFrame:
    """A bureau marks with a P the classes that are rated per person. The input `classes` comes first."""
    is_marked = pages["published"].str.fullmatch("0?9[0-9]{2} ?[A-Z]?P[A-Z]?") & (
        pages["loss_cost"] > _LEAST_PER_PERSON
    )
    marked = pages.loc[is_marked, keys.CLASS].drop_duplicates().assign(exposure_base="persons")
    both = pd.concat([classes, marked]).groupby(keys.CLASS, as_index=False).first()
    return both[list(classes.columns)].astype(classes.dtypes) if len(marked) else classes


def plain_codes(editions: Collection[Collection[str]], book: Collection[str]) -> dict[str, str]:
    """Letters after a code are footnotes, which come and go. They stay where an edition has the number twice, or where
    the book writes them too.

    >>> plain_codes([["5403X", "6702M", "6702F", "7309F"], ["5403", "7309FX"]], ["7309F"])
    {'5403X': '5403', '6702M': '6702M', '6702F': '6702F', '7309F': '7309F', '5403': '5403', '7309FX': '7309F'}
    """

    def number(code: str) -> str:
        return found[1].lstrip("0") if (found := _CODE.fullmatch(code)) else code

    every = [code for codes in editions for code in codes]
    twice = {
        one for codes in editions for one, count in pd.Series(map(number, codes)).value_counts().items() if count > 1
    }
    lettered: dict[str, list[str]] = defaultdict(list)
    for code in {*book} & {*every}:
        lettered[number(code)] += [code] * (not code.isdigit())
    return {
        code: code if number(code) in twice or not found else min(lettered[number(code)], default=found[1])
        for code in every
        for found in [_CODE.fullmatch(code)]
    }
