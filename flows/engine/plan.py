"""What a run has decided, where the settings leave it open."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

from ratewright.settings import Settings


@dataclass(frozen=True)
class Plan:
    """`first_year` to `through` is the experience period. `test_years` lists each state's, and `pairs` the rate
    sets to set against each other. `compared` has the run id or the name that each side of `compare` stood for.
    `sources` has, for each stored table that the run builds on, the run that each state's rows came from.
    In a refit, `known_before` has for each state the year from whose start on no valuation is known.
    `chosen` is the method that auto chose."""

    settings: Settings
    states: list[str] = field(default_factory=list)
    first_year: int = 0
    through: int = 0
    test_years: dict[str, list[int]] = field(default_factory=dict)
    method: str = ""
    pairs: list[tuple[str, str]] = field(default_factory=list)
    compared: list[str] = field(default_factory=list)
    sources: dict[str, dict[str, int]] = field(default_factory=dict)
    known_before: dict[str, int] = field(default_factory=dict)
    chosen: str = ""

    @property
    def period(self) -> dict[str, int]:
        return {"first_year": self.first_year, "through": self.through}

    def ending(self, through: int, states: Sequence[str]) -> "Plan":
        """The same plan for the experience period that ends with another year."""
        return replace(self, states=list(states), first_year=through - self.settings.years + 1, through=through)

    def as_json(self) -> str:
        return json.dumps({f.name: getattr(self, f.name) for f in fields(self) if f.name != "settings"})
