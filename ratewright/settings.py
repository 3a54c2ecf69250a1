"""The settings of a run: a TOML file, with flags laid over it."""

import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, ValidationError, field_validator, model_validator

from ratewright.errors import InputError, suggest
from ratewright.rating_settings import (
    AnnuitySettings,
    ExcessSettings,
    ExperienceRatingSettings,
    LawSettings,
    Outcome,
    ScheduleSettings,
)
from ratewright.sections import OpenShare, Positive, Section, Share, Year

Trend = Annotated[float, Field(gt=-1, lt=1)] | Literal["fitted"]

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


class CredibilitySettings(Section):
    """Peters's credibility, for the parts that `standards` does not give."""

    steps: list[Share] = Field(
        default=[0.0, 0.10, 0.15, 0.25, 0.50, 0.75, 1.0], min_length=1, description="The values that Z may take."
    )
    serious_cases: Positive = Field(default=25, description="Serious standard, in death and permanent total cases.")
    death_and_permanent_total_cost: Positive | None = Field(
        default=None,
        description="Average cost of such a case. Default: from the claims, else the average serious claim.",
        examples=[250000],
    )
    claims: Positive = Field(default=300, description="Standard of non-serious and other parts, in average claims.")
    medical_share: Positive = Field(default=0.8, description="Medical standard, as a share of the non-serious one.")
    power: Positive = Field(
        default=0.5, le=10, description="Under `three-way`, Z is (expected / standard) to this power."
    )


class ClaimSettings(Section):
    """How a claim listing becomes experience."""

    prefer: Literal["experience", "claims"] = Field(
        default="experience", description="What is used for a year that has both: `experience` or `claims`."
    )
    injury_types: dict[str, Literal["serious", "non_serious", "medical", "partial"]] = Field(
        default=INJURY_TYPES, description="The part of each type's indemnity. Yours are added to these."
    )
    serious_above: float | None = Field(
        default=None, ge=0, description="Indemnity above which a `partial` claim is serious.", examples=[100000]
    )
    death_and_permanent_total: list[str] = Field(
        default=["1", "2"], description="The types whose average cost sets the serious standard."
    )
    claim_limit: Positive | None = Field(
        default=None, description="Limit on a claim's indemnity and medical together.", examples=[500000]
    )
    accident_limit: Positive | None = Field(
        default=None, description="Limit on the claims of one accident together.", examples=[1000000]
    )

    @property
    def all_injury_types(self) -> dict[str, str]:
        return {**INJURY_TYPES, **self.injury_types}


class DevelopmentSettings(Section):
    """Development of a claim listing."""

    tail: Positive | dict[str, Positive] = Field(
        default=1.0, description="From the last report to ultimate: one factor, or one per part."
    )
    selected: dict[str, list[Positive]] = Field(
        default={},
        description="Age-to-age factors by part, from report 1 on, in place of the observed ones.",
        examples=[{"serious": [1.6, 1.2, 1.08]}],
    )


class TrendSettings(Section):
    """Trend in pure premiums, for experience from any source."""

    annual: Trend | dict[str, Trend] = Field(
        default=0.0, description='Yearly change, such as -0.02, or "fitted": one value, or one per part.'
    )
    effective_date: date | None = Field(
        default=None,
        description="When the new rates start. Default: 1 January, two years after `through`.",
        examples=["2027-07-01"],
    )

    @field_validator("effective_date", mode="before")
    @classmethod
    def _quoted_or_not(cls, value: object) -> object:
        return date.fromisoformat(value) if isinstance(value, str) else value


class RateSettings(Section):
    """From selected pure premiums to final rates."""

    change: float | None = Field(
        default=None,
        gt=-1,
        description="Overall change from the current loss costs, in each state. Default: as indicated.",
        examples=[0.03],
    )
    swing: float | None = Field(
        default=None, ge=0, description="How far a class's change may be from its industry group's.", examples=[0.15]
    )
    expense_ratio: float = Field(
        default=0.0, ge=0, lt=1, description="Share of the rate that is for expenses and profit."
    )


class NationalSettings(Section):
    """National pure premiums that are built from the loaded states."""

    exclude_own_state: bool = Field(default=False, description="Leave a state's own data out of its complement.")


class OutOfTimeSettings(Section):
    """The out-of-time test."""

    level: OpenShare = Field(default=0.02, description="Level of significance.")
    high_credibility: Share = Field(default=0.5, description="The least Z of the band `high`.")
    zero_rate_share: OpenShare = Field(default=0.01, description="A rate of zero is scored as this share of the mean.")
    histogram_width: float = Field(default=0.05, ge=0.001, description="Width of the histograms' intervals of x.")
    classes: Literal["low", "all"] = Field(
        default="low", description="Table B's classes: `low`, less those with no credibility in any part, or `all`."
    )
    min_classes: int = Field(default=30, ge=0, description="Table B takes all classes where `low` leaves fewer.")
    max_correlation: Share = Field(default=0.85, description="Ceiling on r, the correlation of two sets' errors.")
    seed: int = Field(default=0, ge=0, description="Seed of the tests that simulate.")


class ChanceSettings(Section):
    """Chance alone, after Mowbray and Bailey."""

    tolerance: Positive = Field(default=0.1, description="Dependable losses stay within this share of expected.")
    probability: OpenShare = Field(default=0.9, description="They do so with this probability.")
    default_cv: float = Field(default=1.79, ge=0.25, le=50, description="CV of a claim where the data cannot give it.")
    trials: int = Field(default=2000, ge=200, le=10**5, description="Simulated years behind `calibrated_p_value`.")


class BacktestSettings(Section):
    """The back-test. It also follows `years`, `state` and `through`, which is its last test year."""

    method: list[str] = Field(
        default=[], description="The methods to rank. Default: all that can run.", examples=[["adaptive", "classical"]]
    )
    first_year: Year | None = Field(
        default=None, alias="from", description="First test year. Default: the third loaded.", examples=[2021]
    )


class Settings(Section):
    """Everything that a run can be told."""

    name: str | None = Field(default=None, description="A name to refer to the run by.", examples=["filing-2027"])
    state: list[str] = Field(default=[], description="The states to publish. Default: all.", examples=[["NY"]])
    through: Year | None = Field(
        default=None, description="Last policy year of the experience. Default: the last loaded.", examples=[2025]
    )
    years: int = Field(default=5, ge=1, lt=10**15, description="Number of policy years of experience.")
    method: str | None = Field(
        default=None,
        description="Default: `classical` where its standards can be had, else `buhlmann-straub`.",
        examples=["classical"],
    )
    against: str | None = Field(
        default=None,
        description="The challenger in the test. Default: `underlying` if loaded, else `flat`.",
        examples=["classical-underlying"],
    )
    selection: Literal["formula", "middle"] = Field(
        default="formula", description="`middle` selects the middle one of indicated, formula and underlying."
    )
    standards: dict[str, Positive] = Field(
        default={},
        description="Expected losses for full credibility, by part. Default: from the claim counts.",
        examples=[{"serious": 3000000, "non_serious": 1800000, "medical": 1440000}],
    )
    credibility: CredibilitySettings = CredibilitySettings()
    claims: ClaimSettings = ClaimSettings()
    development: DevelopmentSettings = DevelopmentSettings()
    trend: TrendSettings = TrendSettings()
    national: NationalSettings = NationalSettings()
    rates: RateSettings = RateSettings()
    test: OutOfTimeSettings = OutOfTimeSettings()
    chance: ChanceSettings = ChanceSettings()
    backtest: BacktestSettings = BacktestSettings()
    law: LawSettings = LawSettings()
    amended_law: LawSettings | None = Field(
        default=None,
        description="For `rate prospective`: the keys of [law] that a second law changes.",
        examples=[{"weekly_maximum": 1000}],
    )
    annuities: AnnuitySettings = AnnuitySettings()
    schedule: ScheduleSettings = ScheduleSettings()
    experience_rating: ExperienceRatingSettings = ExperienceRatingSettings()
    excess: ExcessSettings = ExcessSettings()

    @model_validator(mode="before")
    @classmethod
    def _amend(cls, values: Any) -> Any:
        if isinstance(values, dict) and all(isinstance(values.get(name), dict) for name in ("law", "amended_law")):
            law, amended = values["law"], values["law"] | values["amended_law"]
            if isinstance(changed := amended.get("medical_allowance"), dict):
                old = law.get("medical_allowance", 0.0)
                amended["medical_allowance"] = (
                    old if isinstance(old, dict) else dict.fromkeys(get_args(Outcome), old)
                ) | changed
            return values | {"amended_law": amended}
        return values

    def by_part(self) -> dict[str, Mapping[str, object]]:
        """The settings that are given part by part."""
        found = {
            "standards": self.standards,
            "development.tail": self.development.tail,
            "development.selected": self.development.selected,
            "trend.annual": self.trend.annual,
        }
        return {name: value for name, value in found.items() if isinstance(value, Mapping)}

    @field_validator("state", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("name")
    @classmethod
    def _unlike_an_id(cls, name: str | None) -> str | None:
        if name is not None and (not name.strip() or name.isdigit() or name == "latest"):
            raise ValueError('it should not be empty, a number or "latest", which already stand for runs')
        return name


def read_settings(config: str | Path | None = None, flags: Mapping[str, Any] | None = None) -> Settings:
    """The settings in `config`, overridden by those of `flags` that are not None."""
    values = _read_toml(Path(config)) if config else {}
    given = {name: value for name, value in (flags or {}).items() if value is not None}
    for name, value in given.items():
        both_sections = isinstance(value, dict) and isinstance(values.get(name), dict)
        values[name] = values[name] | value if both_sections else value
    try:
        return Settings.model_validate(values)
    except ValidationError as failure:
        # A setting that may take several forms fails once for each. The deepest failure is of the form that was meant.
        errors = failure.errors()
        error = max((e for e in errors if e["loc"][:2] == errors[0]["loc"][:2]), key=lambda e: len(_path(e["loc"])))
        path = ".".join(_path(error["loc"]))
        place = "" if error["loc"][0] in given else f"{config}: "
        if error["type"] == "extra_forbidden":
            raise InputError(f'{place}"{path}" is not a setting. {suggest(path, _setting_names())}') from None
        cause = error["msg"].replace("Input", "it").removeprefix("Value error, ")
        raise InputError(f'{place}the setting "{path}" is {error["input"]!r}, but {cause}.') from None


def _path(location: tuple[int | str, ...]) -> list[str]:
    """Without the names that pydantic gives to the forms of a setting."""
    return [
        step
        for step in location
        if isinstance(step, str) and not step.startswith(("constrained-", "dict[", "literal["))
    ]


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. `ratewright init` writes a settings file.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None


def sections() -> dict[str, type[Section]]:
    """The tables of a settings file that have fixed keys."""
    return {
        name: type(field.default) for name, field in Settings.model_fields.items() if isinstance(field.default, Section)
    }


def _setting_names() -> list[str]:
    nested = [
        f"{name}.{field.alias or key}"
        for name, section in sections().items()
        for key, field in section.model_fields.items()
    ]
    return [*Settings.model_fields, *nested, *(f"amended_law.{key}" for key in LawSettings.model_fields)]
