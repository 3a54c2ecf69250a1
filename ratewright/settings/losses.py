"""The sections that turn claims into losses on the common level."""

from datetime import date
from typing import Annotated, Literal, cast

from pydantic import Field, field_validator

from ratewright.book.parts import of_part
from ratewright.settings.base import AS_FACTOR, AS_SHARE, Positive, Section, Year, in_words, quoted_or_not, within

Change = Annotated[float, within(-0.3, 0.3, AS_SHARE)]
Trend = Change | Literal["fitted"]
Tail = Annotated[float, within(0.5, 2.9, AS_FACTOR)] | Literal["exponential"]
Link = Annotated[float, within(0.5, 50, AS_FACTOR)] | Literal["average"]
Role = Literal["development", "trend", "benefit_level", "wage_level", "conversion", "other", "unused"]
Months = Annotated[int, within(12, 1200, "in months")]


INJURY_TYPES: dict[str, Literal["serious", "non_serious", "medical", "partial"]] = {
    "1": "serious",
    "2": "serious",
    "3": "serious",
    "4": "non_serious",
    "5": "non_serious",
    "6": "medical",
    "7": "medical",
    "9": "partial",
}
# The settings behind `months_to_start`.
YEAR_START = ("claims.year_start", "claims.year_named_by")


def year_start_settings(months_to_start: int) -> dict[str, object]:
    return {"year_start": months_to_start % 12 + 1, "year_named_by": "end" if months_to_start < 0 else "start"}


class ClaimSettings(Section):
    """How a claim listing or a loss run is read, classified and limited to give class experience."""

    prefer: Literal["experience", "claims"] | None = Field(
        default=None,
        description="Which input to use for a policy year that has both: `experience` or `claims`. Default: the "
        "experience, developed by the claims, but the run asks if the two disagree.",
        examples=["claims"],
    )
    injury_types: dict[str, Literal["serious", "non_serious", "medical", "partial"]] = Field(
        default=INJURY_TYPES,
        description="How each injury type is classified: `serious`, `non_serious`, `medical` (medical only) or "
        "`partial`. Types that you give are added to the defaults.",
    )
    serious_above: float | None = Field(
        default=None,
        ge=0,
        description="Indemnity above which a permanent partial claim (injury type `partial`) counts as serious.",
        examples=[100000],
    )
    death_and_permanent_total: list[str] = Field(
        default=["1", "2"],
        description="The injury types that count as death or permanent total. Their average cost sets the standard of "
        "full credibility for serious losses.",
    )
    claim_limit: Positive | None = Field(
        default=None,
        description="Loss limit per claim, on indemnity and medical together. Default: no limit.",
        examples=[500000],
    )
    accident_limit: Positive | None = Field(
        default=None,
        description="Loss limit per accident, on all of its claims together. Default: no limit.",
        examples=[1000000],
    )
    valued: date | None = Field(
        default=None,
        description="For a dated loss run, the last valuation to use. Default: the latest.",
        examples=["2025-12-31"],
    )
    year_start: int | None = Field(
        default=None,
        ge=1,
        le=12,
        description="The month in which a year starts, such as 7 for a year from 1 July. Default: as the accident "
        "dates show, and otherwise January.",
        examples=[7],
    )
    year_named_by: Literal["start", "end"] = Field(
        default="start",
        description="Whether a year that starts after January is named by its `start` or by its `end`.",
    )
    year_basis: Literal["policy", "accident"] | None = Field(
        default=None,
        description="Whether the years are `policy` years or `accident` years. Dated claims are placed by that date if "
        "they have it. Default: accident years if the claims have no policy year or date, or if the payroll is by "
        "calendar year, and otherwise policy years.",
        examples=["accident"],
    )
    amounts: Literal["cumulative", "movements"] | None = Field(
        default=None,
        description="Whether a row has a claim's `cumulative` amounts, or its `movements` since its previous row. "
        "Default: as the amounts show.",
        examples=["movements"],
    )
    total_has_expenses: bool | None = Field(
        default=None,
        description="Whether a loss run's total includes the allocated expenses that stand beside it. Default: the run "
        "asks, unless another column shows it.",
        examples=[True],
    )
    expenses: bool = Field(default=False, description="Whether allocated expenses are added to the losses.")
    recoveries: bool = Field(default=False, description="Whether recoveries are subtracted from the losses.")
    vanished: Literal["carry", "drop_open", "drop_all"] | None = Field(
        default=None,
        description="What becomes of a claim that its year's later valuations leave out: `carry` keeps its last "
        "amounts. For claims that were renumbered, `drop_open` stops counting it unless it was closed, and `drop_all` "
        "in any case. Default: a renumbered claim is matched to its new number, and any other is carried.",
        examples=["carry"],
    )
    parts: Literal["finest", "indemnity_and_medical", "total"] = Field(
        default="finest",
        description="The parts to rate: the `finest` that every claim allows, or at most `indemnity_and_medical`, or "
        "one `total`.",
    )

    _dates = field_validator("valued", mode="before")(quoted_or_not)

    @property
    def limit(self) -> float | None:
        """The lower of the two, at which the excess ratios are taken."""
        return min(filter(None, (self.claim_limit, self.accident_limit)), default=None)

    @property
    def months_to_start(self) -> int:
        """From 1 January of the calendar year by which a year is named."""
        months = (self.year_start or 1) - 1
        return months - 12 * (self.year_named_by == "end" and months > 0)

    @property
    def all_injury_types(self) -> dict[str, str]:
        return {**INJURY_TYPES, **self.injury_types}


class ExperienceSettings(Section):
    """Which classes, years and coverages are rated together."""

    same_class: dict[str, str] = Field(
        default={},
        description="Codes that are one class: each code as some input has it, with the code to rate it under.",
        examples=[{'"6217"': "6217F"}],
    )
    without_payroll: Literal["keep", "leave_out"] | None = Field(
        default=None,
        description="Whether to `keep` or to `leave_out` the losses of a class in a year in which it has no payroll. "
        "Default: they are kept, but the run asks if they are over 1% of the losses.",
        examples=["leave_out"],
    )
    latest_payroll: Literal["whole", "earned", "written"] | None = Field(
        default=None,
        description="For `monitor`: whether the payroll of a year in progress is that of the `whole` year, what is "
        "`earned` to date, or that of the policies `written` to date. Default: it asks.",
        examples=["earned"],
    )
    pool_coverages: bool | None = Field(
        default=None,
        description="Whether a class has one rate for all of its coverages. Default: it has, unless their costs differ "
        "by more than chance.",
        examples=[True],
    )


class FactorSettings(Section):
    """What the input factors do, where their kinds do not say."""

    roles: dict[str, Role] = Field(
        default={},
        description="The role of each kind of input factor: `development`, `trend`, `benefit_level`, `wage_level`, "
        "`conversion`, `other` or `unused`. Default: recognised from the words of the kind. An input factor replaces "
        "the computed factor of its role.",
        examples=[{"bureau_factor": "development", "lae": "other"}],
    )


class Selections(Section):
    """The tail and the selected factors of the triangles of one basis."""

    tail: Tail | dict[str, Tail] | None = None
    selected: dict[str, list[Link]] = Field(default={})


class Struck(Section):
    """A link ratio that no average takes."""

    year: Year
    age: int = Field(gt=0, le=1200)
    reason: str
    part: str | None = None
    basis: Literal["reported", "paid", "count", "expense", "premium"] | None = None

    _reason = field_validator("reason")(in_words)


class DevelopmentSettings(Section):
    """Development to ultimate, by the claims or by the input `triangles`."""

    tail: Tail | dict[str, Tail] | None = Field(
        default=None,
        description='Tail factor to ultimate, or "exponential" to fit it: one value, or one per part. Default: 1, but '
        "the run asks for it if the losses are still growing at their last age.",
        examples=[1.05],
    )
    tail_age: Months | None = Field(
        default=None,
        description="The age in months from which the tail applies. Development that is observed after that age is "
        "part of the tail. Default: the triangle's last age, which moves as the years go by.",
        examples=[60],
    )
    selected: dict[str, list[Link]] = Field(
        default={},
        description="Selected age-to-age factors by part, starting at report 1. They replace the observed factors, "
        'but for any that is given as "average". '
        "With no triangle or claims they develop the experience, whose latest year is then at report 1.",
        examples=[{"serious": [1.6, 1.2, 1.08]}],
    )
    at_ultimate: bool | None = Field(
        default=None,
        description="Whether losses that show no development of their own, such as the input `experience` or a single "
        "loss run, are already at their ultimate. Default: as the other inputs show, but the run asks where they seem "
        "not to be.",
        examples=[True],
    )
    basis: Literal["incurred", "paid"] = Field(
        default="incurred", description="Whether `incurred` or `paid` losses are developed and rated."
    )
    first_age: int | None = Field(
        default=None,
        gt=0,
        le=1200,
        description="The age in months at which the selected factors start. Default: the youngest age that a loss run "
        "has in the month of its latest valuation, a triangle's first age, or 12 for a triangle of quarters. "
        "With input factors for development, it is the age of the latest year, which `monitor` needs.",
        examples=[18],
    )
    average: Literal["volume", "simple", "medial"] = Field(
        default="volume",
        description="How the years' age-to-age factors are averaged: by `volume`, as a `simple` mean, or as the "
        "`medial` mean, which leaves out the highest and the lowest.",
    )
    last: int | None = Field(
        default=None,
        ge=1,
        le=1000,
        description="The number of newest years that each average takes. Default: all.",
        examples=[3],
    )
    struck: list[Struck] = Field(
        default=[],
        description="Link ratios that are struck out of every average. Each has its `year`, the `age` in months from "
        "which it develops, and a `reason`. A numbered report counts as 12 months. It may name a `part` and a `basis`.",
        examples=[[{"year": 2022, "age": 12, "reason": "One claim was reserved late."}]],
    )
    other: dict[Literal["reported", "paid", "count", "expense", "premium"], Selections] = Field(
        default={},
        description="A `tail` and `selected` factors for the triangles of any basis but the one that is rated. "
        "Default: observed factors; losses take the tail above, and counts, expenses and premium have none.",
        examples=[{"paid": {"tail": 1.12, "selected": {"medical": [2.1, 1.3]}}}],
    )

    def tail_of(self, basis: str, part: str, rated: str) -> float | str | None:
        """One triangle's tail. That of the rated losses serves the others too, but a paid tail is no reported one."""
        others: dict[str, Selections] = {str(name): one for name, one in self.other.items()}
        usual = cast("float | str | None", of_part(self.tail, part, None))
        if basis not in ("reported", "paid") or ((basis, rated) == ("reported", "paid") and usual != "exponential"):
            usual = None
        return of_part(others.get(basis, Selections()).tail, part, usual)


class TrendSettings(Section):
    """Trend in losses and in wages, for the class rates and the indication."""

    annual: Trend | dict[str, Trend] | None = Field(
        default=None,
        description='Annual trend in pure premiums, such as -0.02, or "fitted" to estimate it: one value, or one per '
        "part. Where payroll is trended too, this is the trend in losses alone, before wages offset it. Default: 0, "
        "but the run asks for it if the book shows that it needs one.",
        examples=[0.02],
    )
    historical: Change | dict[str, Change] | None = Field(
        default=None,
        description="Annual trend in losses up to the latest year of the experience, where it differs from `annual`. "
        "Give 0 if benefit changes or factors already bring each year to the latest one's cost level.",
        examples=[0.0],
    )
    payroll: Change | None = Field(
        default=None,
        description="Annual change in wages, which carries payroll and premium to the same date as the losses. "
        "Default: "
        'none, unless `annual` is "fitted" on wage levels that stop at the latest year. Their growth then goes on.',
        examples=[0.03],
    )
    effective_date: date | None = Field(
        default=None,
        description="Date on which the new rates take effect. Default: the start of the second year after `through`.",
        examples=["2027-07-01"],
    )

    _dates = field_validator("effective_date", mode="before")(quoted_or_not)
