"""The inputs of a loss cost multiplier."""

from ratewright.schemas import keys
from ratewright.schemas.fields import day, integer, money, number, text
from ratewright.schemas.inputs.kinds import COMPANY, ClassInput, Input, Kind, company

# The lines of expense that have a history.
LINES = ("commission", "other_acquisition", "general", "taxes")


class LossCosts(ClassInput, name="loss_costs", key=["state", "effective_date", "class_code"]):
    """A bureau's advisory loss costs: one row per state, edition and class."""

    effective_date: str = day("The date on which the edition takes effect. It may come from the page's title.")
    loss_cost: float = number(
        "Loss cost per 100 of payroll, or per hour or person of a class so rated. It is empty for a class that is "
        "rated individually.",
        gt=0,
        nullable=True,
    )
    hazard_group: str = text("Hazard group.", nullable=True)
    description: str = text("What the class covers.", nullable=True)

    _kind = Kind(
        slice=("state", "effective_date"),
        alternatives=((("loss_cost",),),),
        dated_by="effective_date",
        synonyms={
            "effective_date": "effective effdate edition editiondate",
            "description": "desc classdescription phraseology",
            "hazard_group": "hazard hg hazgrp hazardgrp",
        },
        own_state=True,
        for_pricing=True,
        for_multipliers=True,
        is_rate_page=True,
        can_be_summed=False,
    )


class Expenses(Input, name="expenses", key=[*keys.YEAR, COMPANY]):
    """The history of expenses, as amounts: one row per state, calendar year and company. Each line is taken from
    the state's own rows, or else from those for ALL, and from the company's own, or else from those that name none."""

    policy_year: int = integer("Calendar year.")
    premium: float = money("Written premium.", gt=0)
    earned_premium: float = money("Earned premium, for the ratio of general expenses.", gt=0, nullable=True)
    commission: float = money("Commission and brokerage.", nullable=True)
    other_acquisition: float = money("Other acquisition expenses.", nullable=True)
    general: float = money("General expenses.", nullable=True)
    taxes: float = money("Taxes, licences and fees.", nullable=True)
    company: str = company()

    _kind = Kind(
        slice=("state", "policy_year", COMPANY),
        alternatives=(tuple((line,) for line in LINES),),
        synonyms={
            "premium": "writtenpremium premiumwritten premiumswritten directwrittenpremium directpremiumswritten dwp",
            "earned_premium": "premiumearned premiumsearned directearnedpremium directpremiumsearned dep ep",
            "commission": "commissions commissionandbrokerage commissionbrokerage commissionsandbrokerage "
            "commissionexpense commissionandbrokerageexpense commissionandbrokerageexpenses",
            "other_acquisition": "otheracq otheracquisitionexpense otheracquisitionexpenses otheracquisitions",
            "general": "generalexpense generalexpenses generalandadministrative generaladministrative generalexp",
            "taxes": "tlf taxeslicensesandfees taxeslicencesandfees taxeslicensesfees taxeslicencesfees premiumtaxes "
            "premiumtax",
        },
        own_state=True,
        for_pricing=True,
        for_multipliers=True,
        reviews=("expenses",),
    )
