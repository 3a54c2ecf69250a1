"""The class that each is rated as, and its payroll and losses by year."""

import pandas as pd

from ratewright import findings
from ratewright.book.parts import by_part
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.flows.stages.experience import exposure_bases
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join
from ratewright.schemas.experience import ClassList, ClassYears


@stage(ClassList, reads=[EXPERIENCE, "input.classes", PLAN])
def class_list(context: Context) -> pd.DataFrame:
    experience = context[EXPERIENCE]
    classes = context.sql("class_list", through=context[PLAN].through)
    classes = exposure_bases.set_apart(context, classes)
    key = ["state", "class_code"]
    groups = experience.groupby(key, as_index=False)[["industry_group"]].nunique()
    settled = context["input.classes"].dropna(subset="industry_group")[key]
    moving = join.without(groups[groups["industry_group"] > 1], settled, key)
    context.report(findings.group_changed(moving))
    merged = classes[classes["rated_as"] != classes["class_code"]]
    context.report(findings.merged(merged))
    return classes


@stage(ClassYears, reads=[EXPERIENCE, "claim_experience", "class_list", PLAN], settings=["years"])
def class_years(context: Context) -> pd.DataFrame:
    plan, experience = context[PLAN], context[EXPERIENCE]
    needed = experience["policy_year"].between(plan.first_year, plan.through)
    for year in {year for years in plan.test_years.values() for year in years}:
        needed |= experience["policy_year"].between(year - context.settings.years, year)
    return context.sql("class_years", {"experience_by_part": by_part(experience[needed])})
