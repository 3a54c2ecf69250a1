"""What a run decides where the settings leave it open. A stage makes each decision, and audit.runs records them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from ratewright.flows.engine.stage import States, Value


@dataclass(frozen=True)
class Plan:
    """`first_year` to `through` is the experience period, and `test_years` lists each state's. In a refit,
    `known_before` has for each state the year from whose start on no valuation is known."""

    states: list[str] = field(default_factory=list)
    first_year: int = 0
    through: int = 0
    test_years: dict[str, list[int]] = field(default_factory=dict)
    known_before: dict[str, int] = field(default_factory=dict)
    is_refit: bool = False

    @property
    def period(self) -> dict[str, int]:
        return {"first_year": self.first_year, "through": self.through}

    def of_states(self, states: Collection[str]) -> "Plan":
        tested = {state: years for state, years in self.test_years.items() if state in states}
        return replace(self, states=[state for state in self.states if state in states], test_years=tested)

    def ending(self, through: int, years: int, states: Sequence[str]) -> "Plan":
        """The plan of a refit, on the experience period that ends with an earlier year."""
        return replace(self, states=list(states), first_year=through - years + 1, through=through, is_refit=True)


PLAN: Value[Plan] = Value("plan", Plan())
# The states of the indication, in a run that makes one.
INDICATED: Value[list[str]] = States("indicated")
# The states that `indicate` takes from their triangles, whether or not they have classes.
ON_TRIANGLES: Value[list[str]] = States("on_triangles", [])
# Whether the loss costs that the experience is set against are made for the new policies already.
IS_PROSPECTIVE: Value[bool] = Value("is_prospective", False)
METHOD: Value[str] = Value("method", "")
# The method that auto chose.
CHOSEN: Value[str] = Value("chosen", "")
# The rate sets to set against each other.
PAIRS: Value[list[tuple[str, str]]] = Value("pairs", [])
# The run id or the name that each side of `compare` stood for.
COMPARED: Value[list[str]] = Value("compared", [])
# For each stored table that the run builds on, the run that each state's rows came from.
SOURCES: Value[dict[str, dict[str, int]]] = Value("sources", {})
DECISIONS = (METHOD, PAIRS, COMPARED, SOURCES, CHOSEN)
