"""The roles that the trade's names for factors show."""

import pytest

from ratewright.book.factor_roles import role_of

KINDS = {
    "development": "paid_ldf ibnr ldf_to_ult cdf incurred_dev age_to_ultimate ldf12 lossdevelopment cdf_incl_tail atu",
    "trend": "trend severity_trend trended medical_inflation benefit_trend cpi",
    "development+trend": "developed_and_trended",
    "benefit_level": "benefit_level law_2024 law_amendment on_level reform",
    "wage_level": "wage_level saww",
    "conversion": "conversion conversion_factor national_conversion to_national",
    "unknown": "tail tail_development loss_conversion_factor lae deviation default result adult multiplier",
}


@pytest.mark.parametrize("role", KINDS)
def test_the_usual_words(role):
    assert {kind: role_of(kind, "total") for kind in KINDS[role].split()} == dict.fromkeys(KINDS[role].split(), role)


def test_a_factor_on_payroll_never_stands_for_one_on_losses():
    assert [role_of(kind, "payroll") for kind in ("trend", "wages", "development")] == [*["wage_level"] * 2, "unknown"]
