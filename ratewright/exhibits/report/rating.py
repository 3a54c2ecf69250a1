"""The exhibits of the runs of `rate`."""

from functools import partial

from ratewright.exhibits.report import charts, drawing
from ratewright.exhibits.report.content import (
    CLASS,
    PART,
    PAYROLL,
    STATE,
    YEAR,
    Block,
    Chart,
    Column,
    Section,
    Style,
    Table,
)
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys
from ratewright.settings import Settings

_RISK = Column("risk_id", "Risk")
_EXPECTED = Column("expected_losses", "Expected losses", Style.AMOUNT)
_ENTRY = [
    Column("entry_ratio", "Entry ratio", Style.CENTS),
    Column("excess_ratio", "Excess ratio", Style.FINE),
    Column("savings", "Savings", Style.FINE),
]


def prospective(run: StoredRun) -> Section:
    premiums, benefits = run["prospective_pure_premiums"], run["prospective_benefits"]
    rows = join.inner(benefits, premiums[["state", "class_code", "payroll"]].drop_duplicates(), keys.CLASS)
    sums = (
        rows.assign(cost=rows["pure_premium"] * rows["payroll"]).groupby(["outcome", "law"])[["cost", "payroll"]].sum()
    )
    means = (sums["cost"] / sums["payroll"]).unstack().sort_index(axis="columns", ascending=False).add_suffix(" law")
    draw = partial(drawing.bars, heights=means, x="Outcome of the injury", y="Per 100 of payroll")
    factors = run["law_amendment_factors"].drop_duplicates(keys.PART)
    costs = [Column(f"{law}_cost", f"Cost, {law} law", Style.AMOUNT) for law in ("current", "amended")]
    factor = Column("factor", "Factor", Style.FINE, "=IF({current_cost}>0,{amended_cost}/{current_cost},1)")
    laws = [Column("pure_premium", "Current law", Style.FINE), Column("amended", "Amended law", Style.FINE)]
    working = [
        *(STATE, Column("law", "Law"), CLASS, Column("outcome", "Outcome")),
        Column("frequency", "Cases per worker", Style.TINY),
        Column("average_cost", "Average cost", Style.AMOUNT),
        Column("average_wage", "Average wage", Style.AMOUNT),
        Column("pure_premium", "Pure premium", Style.FINE, "=100*{frequency}*{average_cost}/{average_wage}"),
        Column("retrospective", "From actual costs", Style.FINE),
        *(Column(f"approximation_{way}", f"Approximation {way}", Style.FINE) for way in "ab"),
    ]
    return Section(
        "The price of the law",
        [
            Chart("Indemnity pure premium of all classes together", draw),
            Table("Law amendment factors", factors, [STATE, PART, *costs, factor], if_empty="No amended law is set."),
            Table("Prospective pure premiums", premiums, [STATE, CLASS, PART, PAYROLL, *laws], "Per 100 of payroll."),
            Table("Olifiers's formulas", benefits, working, "Pure premium = 100 x cases x average cost / wage."),
        ],
    )


def schedule(run: StoredRun) -> Section:
    rates = run["schedule_rates"]
    groups = {"inspected": rates["schedule_factor"][rates["inspected"]]}
    groups["not inspected"] = rates["schedule_factor"][~rates["inspected"]]
    draw = partial(drawing.histogram, groups=groups, x="Schedule factor (1 is the class rate)", y="Risks")
    columns = [
        *(STATE, _RISK, CLASS, PAYROLL, Column("inspected", "Inspected", Style.FLAG)),
        Column("unlimited_factor", "Factor before the limit", Style.FINE),
        Column("schedule_factor", "Schedule factor", Style.FINE, is_input=True),
        Column("class_pure_premium", "Class pure premium", Style.FINE),
        Column("pure_premium", "Pure premium", Style.FINE, "={schedule_factor}*{class_pure_premium}"),
    ]
    causes = [
        *(STATE, _RISK, CLASS, Column("cause", "Cause"), Column("treatment", "Treatment")),
        *(Column("share", "Share of losses", Style.SHARE), Column("hazard", "Hazard", Style.FINE)),
        Column("standard", "Standard hazard", Style.FINE),
        Column("contribution", "Contribution", Style.FINE, "={share}*{hazard}/{standard}"),
        Column("saving_at_standard", "Saving at the standard", Style.AMOUNT),
    ]
    note = "A risk's contributions add up to its schedule factor before any limit on credits and debits."
    return Section(
        "Schedule rates",
        [
            Chart("Distribution of schedule factors", draw),
            Table("Schedule rates", rates, columns),
            Table("Factors by cause", run["schedule_causes"], causes, note, "No risk is inspected."),
            _premiums(run),
        ],
    )


def experience(run: StoredRun) -> Section:
    rated, fifths = run["experience_modifications"], run["experience_quintiles"]
    rated = join.inner(rated, run["experience_constants"], keys.STATE, "balance_factor")
    draw = partial(drawing.histogram, groups={"risks": rated["modification"]}, x="Modification", y="Risks")
    test = partial(
        charts.fifths,
        rows=fifths,
        by="plan",
        series={"ratio_after": "after the modification", "ratio_before": "before it"},
        x="Quintile of expected losses, from the lowest modifications to the highest",
        y="Actual / expected losses",
    )
    note = "Ratios should rise before the modification, and be level after it."
    skipped = "The plans are not tested: that needs a further year, and enough risks. The findings say more."
    bailey = "=IF({expected}>0,{credibility}*{actual}/{expected},0)+1-{credibility}"
    columns = [
        *(STATE, _RISK, Column("expected", "Expected", Style.AMOUNT), Column("actual", "Actual", Style.AMOUNT)),
        *(
            Column("credibility", "Z", Style.RATIO, is_input=True),
            Column("bailey", "Bailey's plan", Style.RATIO, bailey),
        ),
        Column("split", "Split plan", Style.RATIO),
        *[Column("balance_factor", "Balance factor", Style.FINE)]
        * any(run.every(lambda own: own.experience_rating.remove_off_balance)),
        Column("modification", "Modification", Style.RATIO, formulas="applied"),
    ]
    return Section(
        "Experience modifications",
        [
            Chart("Distribution of modifications", draw) if len(rated) else "No risk has payroll in the period.",
            Chart("The plans on a year that they were not fitted on", test, note) if len(fifths) else skipped,
            _expected_loss_rates(run),
            Table("Modifications", rated.assign(applied=run.setting(rated, _applied)), columns),
            _premiums(run),
        ],
    )


def _applied(every: Settings) -> str:
    """The formula of the modification that applies, with the plan's safeguards."""
    settings = every.experience_rating
    formula = f"{{{settings.plan}}}"
    if settings.remove_off_balance:
        formula += "*{balance_factor}"
    if settings.largest_modification:
        formula = f"MIN({formula},{settings.largest_modification!r})"
    return f"=IF({{expected}}<{settings.least_expected!r},1,{formula})" if settings.least_expected else f"={formula}"


def _expected_loss_rates(run: StoredRun) -> Table:
    columns = [
        *(STATE, CLASS, YEAR, Column("class_pure_premium", "Pure premium", Style.FINE)),
        *(Column("ratable_share", "Ratable share", Style.RATIO), Column("level", "Level of the year", Style.RATIO)),
        *(Column("expected_loss_rate", "Expected loss rate", Style.FINE), Column("d_ratio", "D-ratio", Style.RATIO)),
    ]
    note = "Per 100 of payroll. A risk's expected losses are at these rates, times its schedule factor."
    return Table("Expected loss rates", run["expected_loss_rates"], columns, note, "This run did not publish them.")


def _premiums(run: StoredRun) -> Table:
    columns = [
        *(STATE, _RISK, CLASS, PAYROLL, Column("class_rate", "Class rate", Style.CENTS)),
        *(
            Column("schedule_factor", "Schedule factor", Style.RATIO),
            Column("modification", "Modification", Style.RATIO),
        ),
        Column("premium", "Premium", Style.AMOUNT, "={payroll}/100*{class_rate}*{schedule_factor}*{modification}"),
    ]
    return Table(
        "Premiums",
        run["risk_premiums"],
        columns,
        "Each premium uses the newest rate and factors at the time of the run.",
    )


def excess(run: StoredRun) -> Section:
    ratios, eliminated = run["excess_ratios"], run["elimination_ratios"]
    sizes = {f"{n:,g}": (rows["entry_ratio"], rows["excess_ratio"]) for n, rows in ratios.groupby("expected_claims")}
    groups = {
        "all claims" if name == "ALL" else f"hazard group {name}": (rows["deductible"], rows["elimination_ratio"])
        for name, rows in eliminated[eliminated["deductible"] > 0].groupby("hazard_group")
    }
    by_size = partial(drawing.lines, series=sizes, x="Entry ratio: losses / expected losses", y="Share of losses above")
    by_group = partial(drawing.lines, series=groups, x="Deductible (log scale)", y="Share of losses below", log=True)
    claims = Column("expected_claims", "Expected claims", Style.CENTS)
    deductibles = [
        *(STATE, Column("hazard_group", "Hazard group"), Column("deductible", "Deductible", Style.AMOUNT)),
        *(Column("claims", "Claims", Style.AMOUNT), Column("elimination_ratio", "Elimination ratio", Style.FINE)),
    ]
    blocks: list[Block] = [
        Chart("Excess ratios, by a risk's expected number of claims", by_size)
        if sizes
        else "No claim has a cost, so there is no curve.",
        Table("Excess ratios", ratios, [STATE, claims, _EXPECTED, *_ENTRY]),
        Chart("Share of losses that a deductible eliminates", by_group)
        if groups
        else "No deductible applies, so there is no curve.",
        Table("Elimination ratios", eliminated, deductibles),
    ]
    return Section("Excess and deductibles", blocks)
