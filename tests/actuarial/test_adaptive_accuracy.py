"""`adaptive` on thin synthetic books whose true rates are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from grouped_book import error_of, grouped_book
from helpers import book_from

from ratewright.actuarial.credibility.methods import METHODS

SEEDS = range(3)


def fitted(book, groupings=(), method="adaptive", years=None, **rates):
    years = book.experience if years is None else years
    groups = book.classes[["class_code", *groupings]].melt("class_code", var_name="grouping", value_name="group_name")
    loaded = [rows.assign(state="ALL", part="total", source=source) for source, rows in rates.items()]
    more = {"groups": groups.assign(state="ALL"), "loaded": pd.concat(loaded) if loaded else None}
    return METHODS[method].fit(replace(book_from(years.to_dict("list")), **more))


def rates_of(fit):
    return fit.premiums[["class_code"]].assign(pure_premium=fit.premiums["formula"])


def mean_error(fit, **options):
    books = [grouped_book(seed, **options) for seed in SEEDS]
    return np.mean([error_of(book, rates_of(fit(book))) for book in books])


@pytest.fixture(scope="module")
def plain():
    return mean_error(fitted)


@pytest.mark.medium
def test_each_grouping_that_matters_helps_and_noise_costs_next_to_nothing(plain):
    nested = mean_error(lambda book: fitted(book, ["group_sector", "group_trade"]))
    every = mean_error(lambda book: fitted(book, ["group_sector", "group_trade", "group_region"]))
    assert every < 0.9 * nested < 0.9 * 0.8 * plain
    assert mean_error(lambda book: fitted(book, ["group_noise"])) < 1.015 * plain


@pytest.mark.medium
@pytest.mark.parametrize("counts", [False, True])
def test_true_rates_come_through_unspoiled(counts):
    assert mean_error(lambda book: fitted(book, national=book.truth), counts=counts) < 0.003


def test_shuffled_rates_are_overruled(plain):
    def shuffled(book):
        return book.truth.assign(pure_premium=np.random.default_rng(0).permutation(book.truth["pure_premium"]))

    assert mean_error(lambda book: fitted(book, national=shuffled(book))) < 1.02 * plain


def test_stale_rates_and_the_experience_together_beat_either(plain):
    def stale(book):
        return book.truth.eval("pure_premium = pure_premium * @errors", local_dict={"errors": errors})

    errors = np.random.default_rng(0).lognormal(0, 0.3, 400)
    alone = np.mean([error_of(book, stale(book)) for book in map(grouped_book, SEEDS)])
    assert mean_error(lambda book: fitted(book, underlying=stale(book))) < 0.7 * min(alone, plain)


@pytest.mark.medium
@pytest.mark.parametrize(("method", "through"), [("indicated", 2023), ("buhlmann-straub", 2023), ("adaptive", 2022)])
def test_rates_fitted_on_the_same_years_do_no_harm(plain, method, through):
    def fit(book):
        current = rates_of(fitted(book, method=method, years=book.experience.query(f"policy_year <= {through}")))
        found = fitted(book, underlying=current)
        assert "input_rates_overlap" in [finding.code for finding in found.findings]
        return found

    assert mean_error(fit) < 1.02 * plain


def test_current_rates_that_saw_the_years_do_not_displace_good_national_ones():
    def fit(book):
        return fitted(book, national=book.truth, underlying=rates_of(fitted(book, method="buhlmann-straub")))

    assert mean_error(fit) < 0.003


def test_what_such_rates_took_from_outside_is_kept(plain):
    def fit(book):
        own = rates_of(fitted(book, method="indicated"))
        return fitted(
            book, underlying=own.assign(pure_premium=0.3 * own["pure_premium"] + 0.7 * book.truth["pure_premium"])
        )

    assert mean_error(fit) < 0.25 * plain


@pytest.mark.medium
def test_what_such_rates_took_from_nowhere_is_not():
    def fit(book):
        own, unrelated = rates_of(fitted(book, method="indicated")), book.truth["pure_premium"].to_numpy()[::-1]
        blended = own.assign(pure_premium=0.9 * own["pure_premium"] + 0.1 * unrelated)
        return fitted(book, ["group_trade"], underlying=blended)

    assert mean_error(fit) < 1.1 * mean_error(lambda book: fitted(book, ["group_trade"]))


@pytest.mark.medium
def test_a_small_book_keeps_good_rates_through_yearly_adoptions():
    def fit(book):
        found = fitted(book, years=book.experience.query("policy_year <= 2021"), underlying=book.truth)
        for through in (2022, 2023):
            found = fitted(book, years=book.experience.query(f"policy_year <= {through}"), underlying=rates_of(found))
        return found

    assert mean_error(fit, classes=24) < 0.6 * mean_error(fitted, classes=24)


def test_a_new_class_keeps_its_rate_among_rates_that_saw_the_years():
    book = grouped_book(0)
    new = book.truth.sort_values("pure_premium").iloc[[10, -10]]
    years = book.experience.copy()
    years.loc[new.index.repeat(5) * 5 + np.tile(range(5), 2), ["payroll", "losses"]] = 0
    own = fitted(book, method="indicated", years=years).premiums["indicated"]
    current = (0.3 * own + 0.7 * book.truth["pure_premium"]).mask(
        book.truth.index.isin(new.index), book.truth["pure_premium"]
    )
    fit = fitted(book, ["group_trade"], years=years, underlying=book.truth.assign(pure_premium=current))
    assert "input_rates_overlap" in [finding.code for finding in fit.findings]
    assert np.abs(np.log(fit.premiums["formula"][new.index] / new["pure_premium"])).max() < 0.5


@pytest.mark.parametrize("slip", [100, 0.01])
def test_one_mistyped_rate_is_set_aside_and_named(slip):
    book = grouped_book(3, classes=40)
    claims = book.experience.groupby("class_code")["payroll"].sum().to_numpy() * book.truth["pure_premium"] / 1e6
    row = (claims - 4).abs().idxmin()
    typed = book.truth.copy()
    typed.loc[row, "pure_premium"] *= slip
    sound, fit = (fitted(book, national=rates) for rates in (book.truth, typed))
    named = [
        [code for f in one.findings if f.code == "input_rate_contradicted" for code in f.rows["class_code"]]
        for one in (sound, fit)
    ]
    assert named == [[], [book.truth["class_code"][row]]]
    ratios = fit.premiums["formula"] / sound.premiums["formula"]
    assert 0.4 < ratios.pop(row) < 2.5
    assert (ratios - 1).abs().mean() < 0.05


def test_one_catastrophe_does_not_overrule_good_rates():
    def move(book, **options):
        years = book.experience.copy()
        code = years.groupby("class_code")["payroll"].sum().sort_values().index[10]
        years.loc[(years["class_code"] == code) & (years["policy_year"] == 2022), "losses"] += years["losses"].sum() / 2
        rates = rates_of(fitted(book, years=years, national=book.truth, **options)).set_index("class_code")
        relative = rates["pure_premium"] / book.truth.set_index("class_code")["pure_premium"]
        return relative[code] / relative.median()

    moves = [move(grouped_book(seed, classes=20, claims=3)) for seed in range(5)]
    assert np.median(moves) < 1.5


def test_classes_without_a_rate_keep_their_credibility():
    book = grouped_book(0)
    premiums = fitted(book, national=book.truth[::2]).premiums
    with_rate, without = (premiums["credibility"][start::2].mean() for start in (0, 1))
    assert with_rate < 0.1 < 0.3 < without
    assert error_of(book, rates_of(fitted(book, national=book.truth[::2]))[::2]) < 0.005


def test_the_complement_is_its_sources_product_and_leaves_out_the_classs_own_losses():
    book = grouped_book(0)
    groupings = ["group_sector", "group_trade", "group_region"]
    fit = fitted(book, groupings)
    steps = fit.sources.sort_values("step").groupby("class_code")
    product = steps["pure_premium"].first() * steps["factor"].prod()
    assert product.to_numpy() == pytest.approx(fit.premiums["complement"].to_numpy(), rel=1e-9)
    assert set(groupings) < set(fit.sources["source"])

    one = fit.premiums.loc[(fit.premiums["credibility"] - 0.5).abs().idxmin()]
    years = book.experience.copy()
    years.loc[years["class_code"] == one["class_code"], "losses"] *= 1.5
    changed = fitted(book, groupings, years=years).premiums.loc[one.name]
    assert changed["formula"] / one["formula"] > 1.15
    assert changed["complement"] / one["complement"] == pytest.approx(1, abs=0.02)


@pytest.mark.medium
def test_the_intervals_hold_in_the_thinnest_fifth_too():
    books = [grouped_book(seed) for seed in range(6)]
    rows = pd.concat(fitted(book, ["group_trade", "group_region"]).premiums.merge(book.truth) for book in books)
    held = rows["pure_premium"].between(rows["lower"], rows["upper"])
    assert 0.86 <= held.mean() <= 0.94
    assert 0.86 <= held[rows["payroll"].rank(pct=True) <= 0.2].mean() <= 0.94
