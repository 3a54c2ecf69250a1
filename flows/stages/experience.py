"""From loaded experience to indicated pure premiums."""

import pandas as pd

from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims import EXPERIENCE_TABLES, experience_in_use
from ratewright.intake.parts import by_part
from ratewright.schemas import revision


@stage(revision.ClassList, reads=[*EXPERIENCE_TABLES, "input.classes"])
def class_list(context: Context) -> pd.DataFrame:
    experience = experience_in_use(context.tables)
    classes = context.sql("class_list", {"experience": experience}, through=context.plan.through)
    key = ["state", "class_code"]
    groups = experience.groupby(key, as_index=False)[["industry_group"]].nunique()
    settled = context["input.classes"].dropna(subset="industry_group")[key]
    moving = groups[groups["industry_group"] > 1].merge(settled, how="left_anti")
    context.warn("group_changed", "A class is in several industry groups, and its latest one is used", moving)
    merged = classes[classes["rated_as"] != classes["class_code"]]
    context.note(
        "merged",
        "Experience is merged into another class, whose own national and underlying pure premiums come first",
        merged,
    )
    return classes


@stage(revision.ClassYears, reads=[*EXPERIENCE_TABLES, "class_list"])
def class_years(context: Context) -> pd.DataFrame:
    plan, experience = context.plan, experience_in_use(context.tables)
    needed = experience["policy_year"].between(plan.first_year, plan.through)
    for year in {year for years in plan.test_years.values() for year in years}:
        needed |= experience["policy_year"].between(year - plan.settings.years, year)
    return context.sql("class_years", {"experience_by_part": by_part(experience[needed])})


@stage(revision.LevelledExperience, reads=["class_years", "year_factors", "class_list", "input.factors"])
def levelled_experience(context: Context) -> pd.DataFrame:
    years = context.sql("levelled_experience", **context.plan.period)
    missing = context.sql("missing_factors", {"levelled_experience": years})
    context.warn("missing_factor", "A factor that other years have is missing, and is taken as 1", missing)
    unexposed = years[(years["payroll"] == 0) & (years["losses"] != 0)]
    context.warn("losses_without_payroll", "A year has losses but no payroll", unexposed)
    context.warn("negative_losses", "A year has negative losses", years[years["losses"] < 0])

    present = years.loc[years["payroll"] > 0, ["state", "class_code", "policy_year"]].drop_duplicates()
    own = present.groupby(["state", "class_code"])["policy_year"].transform("size")
    gappy = present[own < present.groupby("state")["policy_year"].transform("nunique")]
    context.note("class_missing_years", "A class has payroll in only some of the years", gappy)
    return years


@stage(revision.Indications, reads=["levelled_experience"], keeps=["payroll", "losses"])
def indications(context: Context) -> pd.DataFrame:
    classes = context.sql("indications")
    context.warn("no_payroll", "With no payroll, a class is rated by its complement", classes[classes["payroll"] == 0])
    groups = classes.groupby(["state", "part", "industry_group"], as_index=False)[["losses"]].sum()
    context.warn("group_without_losses", "An industry group has no losses", groups[groups["losses"] <= 0])
    parts = groups.groupby(["state", "part"], as_index=False)[["losses"]].sum()
    context.warn("part_without_losses", "A part has no losses, so its pure premiums are 0", parts[parts["losses"] <= 0])
    return classes
