"""All the settings of a run: those at the top of a file, and its sections."""

import json
import math
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from functools import lru_cache
from operator import attrgetter
from typing import Any, Literal, Self, get_args

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ratewright.book.states import identity
from ratewright.errors import suggest
from ratewright.findings import CODES
from ratewright.findings.definition import TESTED
from ratewright.settings import rating
from ratewright.settings.base import STORED, Positive, Section, Year, flat, laid_over
from ratewright.settings.companies import BureauSettings, Company
from ratewright.settings.credibility import ChanceSettings, CredibilitySettings, NationalSettings
from ratewright.settings.losses import (
    ClaimSettings,
    DevelopmentSettings,
    ExperienceSettings,
    FactorSettings,
    TrendSettings,
)
from ratewright.settings.out_of_time import BacktestSettings, OutOfTimeSettings
from ratewright.settings.premium import PremiumSettings
from ratewright.settings.rate_level import RateLevelSettings
from ratewright.settings.rates import RateSettings

# The settings that `expense_ratio` reads.
EXPENSES = ("rates.expense_ratio", "rate_level.fixed_expense", "rate_level.variable_expense", "rate_level.profit")
# The settings that `by_part` reads.
BY_PART = ("standards", "development", "trend.annual", "trend.historical", "rate_level.expected_loss_ratio")

# These hold for a whole run, and so cannot be a state's own.
_OF_ALL_STATES = ("test", "backtest", "experience.same_class", "experience.pool_coverages")
_TABLES_BY_STATE = ("standards", "reasons", "amended_law", "companies")


class Settings(Section):
    """All the settings of a run."""

    name: str | None = Field(default=None, description="A name by which to refer to the run.", examples=["filing-2027"])
    state: list[str] = Field(
        default=[], description="The states to publish results for. Default: all.", examples=[["NY"]]
    )
    coverage: str | None = Field(
        default=None,
        description="The one coverage to rate, such as the state act. The experience of the others is left out. "
        "Default: all.",
        examples=["state"],
    )
    company: str | None = Field(
        default=None,
        description="The one company to rate. The others' rows are left out. Default: all companies together.",
        examples=["Example Mutual"],
    )
    through: Year | None = Field(
        default=None,
        description="Last policy year of the experience period. Default: the last year in the input.",
        examples=[2025],
    )
    years: int = Field(default=5, ge=1, lt=10**15, description="Number of policy years in the experience period.")
    method: str | None = Field(
        default=None,
        description="The credibility method. `auto` uses `adaptive` unless a back-test of your "
        "book shows another to be more accurate. Peters's own is `classical`. Default: `adaptive`.",
        examples=["classical"],
    )
    against: str | None = Field(
        default=None,
        description="The method that the run's method is compared with in the out-of-time test. Default: `underlying` "
        "if underlying pure premiums were input, otherwise `flat`.",
        examples=["classical-underlying"],
    )
    selection: Literal["formula", "middle"] = Field(
        default="formula",
        description="How the pure premium is selected: `formula` takes the formula pure premium, and `middle` takes "
        "the middle one of indicated, formula and underlying.",
    )
    strict: bool = Field(
        default=False,
        description="Whether to publish nothing, and exit 1, while a warning stands that [accepted] does not list.",
    )
    accepted: dict[str, str] = Field(
        default={},
        description="Questions and warnings that you have reviewed and accept: each one's code, with your reason. A "
        "reason covers what the first published run with it saw, and the report prints it.",
        examples=[{"one_claim_makes_rate": "The claim in class 5403 was checked against its file."}],
    )
    reasons: dict[str, str] = Field(
        default={},
        description="Why you selected each setting: its full name in quotation marks, with your reason. The memorandum "
        "of a filing prints the reasons.",
        examples=[{'"development.tail"': "It is the bureau's factor from the fifth report to ultimate."}],
    )
    standards: dict[str, Positive] = Field(
        default={},
        description="Expected losses needed for full credibility, by part. Default: derived from the claim counts.",
        examples=[{"serious": 3000000, "non_serious": 1800000, "medical": 1440000}],
    )
    credibility: CredibilitySettings = CredibilitySettings()
    claims: ClaimSettings = ClaimSettings()
    experience: ExperienceSettings = ExperienceSettings()
    factors: FactorSettings = FactorSettings()
    development: DevelopmentSettings = DevelopmentSettings()
    trend: TrendSettings = TrendSettings()
    national: NationalSettings = NationalSettings()
    rate_level: RateLevelSettings = RateLevelSettings()
    rates: RateSettings = RateSettings()
    premium: PremiumSettings = PremiumSettings()
    bureau: BureauSettings = BureauSettings()
    companies: dict[str, Company] = Field(
        default={},
        description="Each company's multiplier for `lcm`, under a heading such as [companies.Example].",
        examples=[{"Example.multiplier": 1.45}],
    )
    test: OutOfTimeSettings = OutOfTimeSettings()
    chance: ChanceSettings = ChanceSettings()
    backtest: BacktestSettings = BacktestSettings()
    law: rating.LawSettings = rating.LawSettings()
    amended_law: rating.LawSettings | None = Field(
        default=None,
        description="The amended law that `rate prospective` costs: give only the settings of [law] that it changes.",
        examples=[{"weekly_maximum": 1000}],
    )
    annuities: rating.AnnuitySettings = rating.AnnuitySettings()
    schedule: rating.ScheduleSettings = rating.ScheduleSettings()
    experience_rating: rating.ExperienceRatingSettings = rating.ExperienceRatingSettings()
    excess: rating.ExcessSettings = rating.ExcessSettings()
    states: dict[str, dict[str, dict[str, Any]]] = Field(
        default={},
        description="A state's own settings, under headings such as [states.IA.trend]. They take the place of the "
        "general ones in that state. The sections [test] and [backtest] hold for all states alike.",
        examples=[{"IA.trend.annual": 0.02}],
    )

    @model_validator(mode="before")
    @classmethod
    def _amend(cls, values: Any) -> Any:
        if isinstance(values, dict) and all(isinstance(values.get(name), dict) for name in ("law", "amended_law")):
            law, amended = values["law"], values["law"] | values["amended_law"]
            if isinstance(changed := amended.get("medical_allowance"), dict):
                old = law.get("medical_allowance", 0.0)
                amended["medical_allowance"] = (
                    old if isinstance(old, dict) else dict.fromkeys(get_args(rating.Outcome), old)
                ) | changed
            return values | {"amended_law": amended}
        return values

    @model_validator(mode="after")
    def _one_of_each(self, info: ValidationInfo) -> Self:
        """Two settings that state one thing must agree."""
        rates, level = self.rates, self.rate_level
        if info.context == STORED:
            return self
        if level.expenses and not math.isclose(level.expenses, self.expense_ratio, abs_tol=1e-9):
            raise ValueError(
                f"the expenses and profit of [rate_level] come to {level.expenses:g}, and rates.expense_ratio is "
                f"{rates.expense_ratio:g}. They are the same provision, so keep one of the two"
            )
        if len({level.basis, self.claims.year_basis} - {None}) > 1:
            raise ValueError("rate_level.basis and claims.year_basis name different kinds of year. Keep one of the two")
        return self

    @property
    def expense_ratio(self) -> float:
        """The share of a rate that is for expenses and profit, from whichever section states it."""
        return self.rate_level.expenses if self.rates.expense_ratio is None else self.rates.expense_ratio

    @property
    def current_multiplier(self) -> float:
        """Today's rates over today's loss costs. Unless it is stated, they have the proposed expenses."""
        return self.rate_level.current_multiplier or 1 / (1 - self.expense_ratio)

    @property
    def proposed_from(self) -> date | None:
        """The day from which the input's rate changes are only proposed, if any are."""
        return self.trend.effective_date if self.rate_level.later_changes == "proposed" else None

    def changed(self) -> list[str]:
        """The names of the settings that differ from their defaults."""
        tables = [self.model_dump(exclude_defaults=True, by_alias=False, exclude={"states"}), *self.states.values()]
        return list(dict.fromkeys(name for table in tables for name in _names_in(table)))

    def of_state(self, state: str) -> "Settings":
        """With the state's own laid over the general ones."""
        return _of_state(self.model_dump_json(exclude_defaults=True), state) if self.states else self

    def alike(self, names: Iterable[str], states: Iterable[str]) -> list[list[str]]:
        """The states, in groups that agree on these settings or sections."""
        groups: dict[str, list[str]] = {}
        getters, recorded = [attrgetter(name) for name in names], self.model_dump_json(exclude_defaults=True)
        for state in states:
            own = _of_state(recorded, state)
            groups.setdefault(repr([getter(own) for getter in getters]), []).append(state)
        return list(groups.values())

    def values_of(self, names: Collection[str]) -> str:
        """A text that is the same wherever these settings or sections are, in general and in every state."""
        touched = {name.partition(".")[0] for name in names}
        own = {state: {name: table[name] for name in table.keys() & touched} for state, table in self.states.items()}
        return repr([[attrgetter(name)(self) for name in names], own if any(own.values()) else None])

    def may_differ(self, names: Iterable[str]) -> bool:
        """Whether any state has a section of its own for these."""
        own = {section for table in self.states.values() for section in table}
        return any(name.partition(".")[0] in own for name in names)

    def by_part(self) -> dict[str, Mapping[str, object]]:
        """The settings that are given part by part."""
        found = {
            "standards": self.standards,
            "development.tail": self.development.tail,
            "development.selected": self.development.selected,
            **{
                f"development.other.{basis}.{name}": getattr(selections, name)
                for basis, selections in self.development.other.items()
                for name in ("tail", "selected")
            },
            "trend.annual": self.trend.annual,
            "trend.historical": self.trend.historical,
            "rate_level.expected_loss_ratio": self.rate_level.expected_loss_ratio,
        }
        return {name: value for name, value in found.items() if isinstance(value, Mapping)}

    @field_validator("companies")
    @classmethod
    def _each_once(cls, companies: dict[str, Company]) -> dict[str, Company]:
        if len(set(map(identity, companies))) < len(companies):
            raise ValueError("one company is spelt in two ways. Use one spelling")
        return companies

    @field_validator("states", mode="before")
    @classmethod
    def _only_sections(cls, states: object) -> object:
        tables = (
            {state: own for state, own in states.items() if isinstance(own, dict)} if isinstance(states, dict) else {}
        )
        if len({identity(state) for state in tables}) < len(tables):
            raise ValueError("one state has two names there. Keep one")
        for state, own in tables.items():
            for name in (*own, *_names_in(own)):
                if name in _OF_ALL_STATES or name in Settings.model_fields.keys() - {*sections(), *_TABLES_BY_STATE}:
                    raise ValueError(f"{name} holds for the whole run. Move it out of [states.{state}]")
        return states

    @field_validator("state", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("reasons", mode="before")
    @classmethod
    def _of_known_settings(cls, given: object, info: ValidationInfo) -> object:
        """Without the quotation marks, TOML makes a table of a section's reasons."""
        if info.context == STORED or not isinstance(given, dict):
            return given
        reasons = flat(given)
        named = {name.removeprefix("companies.").rpartition(".")[0] for name in reasons}
        for name in sorted(reasons.keys() - set(setting_names(named))):
            raise ValueError(f'"{name}" is not a setting. {suggest(name, setting_names()).removesuffix(".")}')
        return reasons

    @field_validator("accepted")
    @classmethod
    def _of_known_findings(cls, accepted: dict[str, str], info: ValidationInfo) -> dict[str, str]:
        for code in () if info.context == STORED else accepted:
            if code.removeprefix(TESTED) not in CODES:
                raise ValueError(f'"{code}" is not the code of a finding. {suggest(code, CODES).removesuffix(".")}')
        return accepted

    @field_validator("accepted", "reasons")
    @classmethod
    def _with_reasons(cls, accepted: dict[str, str]) -> dict[str, str]:
        for code, reason in accepted.items():
            if not any(letter.isalnum() for letter in reason):
                raise ValueError(f"{code} needs a reason, in words")
        return accepted

    @field_validator("name")
    @classmethod
    def _unlike_an_id(cls, name: str | None) -> str | None:
        if name is not None and (not name.strip() or name.isdigit() or name == "latest"):
            raise ValueError('it should not be empty, a number or "latest", which already stand for runs')
        return name


def _names_in(table: Mapping[str, Any]) -> list[str]:
    return [
        name
        for key, value in table.items()
        for name in ([f"{key}.{one}" for one in value] if key in sections() and isinstance(value, dict) else [key])
    ]


def values_of_state(values: Mapping[str, Any], state: str) -> dict[str, Any]:
    own = [table for name, table in values.get("states", {}).items() if identity(name) == identity(state)]
    return laid_over({name: value for name, value in values.items() if name != "states"}, own[0] if own else {})


@lru_cache(256)
def _of_state(recorded: str, state: str) -> Settings:
    values = json.loads(recorded)
    if amended := values.get("amended_law"):  # it has been filled in from the general law, and not from the state's
        values["amended_law"] = {key: one for key, one in amended.items() if one != values.get("law", {}).get(key)}
    return Settings.model_validate(values_of_state(values, state), context=STORED)


def sections() -> dict[str, type[Section]]:
    """The tables of a settings file that have fixed keys."""
    return {
        name: type(field.default) for name, field in Settings.model_fields.items() if isinstance(field.default, Section)
    }


def setting_names(companies: Iterable[str] = ()) -> list[str]:
    nested = [
        f"{name}.{field.alias or key}"
        for name, section in sections().items()
        for key, field in section.model_fields.items()
    ]
    nested += [f"companies.{name}.{key}" for name in companies for key in Company.model_fields]
    return [*Settings.model_fields, *nested, *(f"amended_law.{key}" for key in rating.LawSettings.model_fields)]
