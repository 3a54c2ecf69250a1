"""The statement of methods and limitations."""

from ratewright.exhibits.report.content import Points, Section
from ratewright.exhibits.report.impact import has_policies
from ratewright.exhibits.report.stored import StoredRun

_TEST = (
    "The test follows Peters (1941). Each industry group's rate level is taken out, so only relativities are tested.",
    "Ranges of chance variation follow Bailey (1942): a Poisson number of claims, of varying size.",
)
_ONE_YEAR = "A test on few years has little power. Where no difference is shown, the sets of rates may still differ."
_METHODS = {
    "revision": (
        "The indicated pure premium is 100 x losses / payroll, with both at the costs and wages of the new policies.",
        "The formula pure premium is Z x the class's own experience + (1 - Z) x a complement, where Z is the class's "
        "credibility.",
        "The loss cost is the sum of the selected parts, brought to any overall change and held within any swing "
        "limits. Only the final rate is rounded.",
        *_TEST,
    ),
    "indication": (
        "The indicated change follows the loss ratio method of Werner and Modlin (2010). Premium is brought to today's "
        "rates and the new policies' wages, and ultimate losses to the new policies' benefits and costs.",
        "Ultimate losses are estimated by the chain ladder, by Bornhuetter-Ferguson and by Cape Cod. The exhibit of "
        "selected ultimates says which each year uses.",
        "The range allows for chance in the losses (Bailey 1942), the error of the development factors (Mack 1993) and "
        "that of a fitted trend. Unless another rule is selected, so does the credibility.",
    ),
    "impact": (
        "Each policy is priced as in Werner and Modlin (2010). Its manual premium takes any increased limits, waiver "
        "and deductible credit, and is multiplied by its modification and schedule factor. The discount is taken off, "
        "the expense constant is added, and the result is raised to the minimum. Any charges on payroll come last.",
    ),
    "lcm": (
        "Each rate is the bureau's loss cost x the company's selected multiplier, rounded half up.",
        "The formula multiplier is the modification of the loss costs x the load on losses, over the permissible loss "
        "ratio x the impact of the expense constant and minimum premiums. Profit is net of any investment income.",
    ),
    "monitoring": (
        "Expected losses are a year's payroll at the filed loss costs, taken to that year's cost level by the filed "
        "trend, and with its modifications. The level is not taken out.",
        "Losses are counted and limited as in the filed run, and developed to ultimate by its pattern.",
        "Chance is that of a Poisson number of claims of varying size (Bailey 1942), with the error of the pattern.",
    ),
    "comparison": _TEST,
    "backtest": (
        "Each method is fitted on the years before each test year, and scored on that year's unadjusted losses.",
        "The score is the payroll-weighted Tweedie deviance of power 1.5, on relativities. A sign-flip test over "
        "classes says whether a difference is more than chance.",
    ),
    "prospective": (
        "The cost of a law follows Olifiers (1915): each casualty is valued under the law's benefits, with life "
        "annuities for deaths and permanent injuries.",
    ),
    "schedule": (
        "Schedule rating follows Whitney (1920): each cause's share of the class's losses is scaled by the plant's "
        "hazard over that of the standard plant. Within a class, the factors average 1 by payroll.",
    ),
    "experience": (
        "Bailey's (1942) modification is Z x actual / expected + 1 - Z, with credibility Z = E / (E + K) for expected "
        "losses E, and K estimated from the risks. The split plan gives primary and excess losses separate weights.",
        "Expected losses are at each class's own expected loss rate and D-ratio, and at the risk's schedule factor.",
    ),
    "excess": (
        "Excess ratios follow Bailey (1942), for a Poisson number of claims with the sizes in the claim listing. Loss "
        "elimination ratios are summed claim by claim.",
    ),
}
_LIMITS = {
    "revision": (
        "Only formula pure premiums are tested. Overrides, swing limits and the overall rate level are not.",
        _ONE_YEAR,
    ),
    "indication": (
        "The range takes the tail, the benefit changes and the expenses as known. It takes a selected trend as known "
        "too, unless rate_level.trend_error is set.",
        "On-level factors assume that policies are written evenly through the year.",
    ),
    "impact": ("The impact holds each policy's exposure, modification and schedule factor at what was input.",),
    "lcm": ("The bureau's loss costs are taken as published, and their own support is not reviewed.",),
    "monitoring": ("Claims that are reported or reserved faster than before look like a higher level.",),
    "comparison": ("An input set of rates may have been made with knowledge of the test years.", _ONE_YEAR),
    "backtest": ("The best of many methods on a few years may owe its place partly to chance.", _ONE_YEAR),
    "prospective": ("The number and kind of casualties are assumed not to change with the law.",),
    "schedule": ("Only the causes that inspections measure can move a rate.",),
    "experience": ("Expected losses are put on each year's own level, so the level of the class rates is not tested.",),
    "excess": ("Claims are taken as reported. Development and trend would make the large ones larger.",),
}
_DATA = "The data are checked for form and consistency, but not against their source."


def statement(run: StoredRun) -> Section:
    flows = dict.fromkeys([run.record["flow"], *["indication"] * (run.has("rate_level"))])
    flows |= {"impact": None} if has_policies(run) or run.has("company_impact_summary") else {}
    methods, limits = ([line for flow in flows for line in lines[flow]] for lines in (_METHODS, _LIMITS))
    return Section("Methods and limitations", [Points("Methods", methods), Points("Limitations", [*limits, _DATA])])
