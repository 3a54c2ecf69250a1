-- One row per state and class that has experience, or that one with experience is merged into.
-- A class's industry group is the one in classes, else that of its latest year up to $through.
with loaded as (
    select
        state,
        class_code,
        first(
            industry_group
            order by policy_year > $through, abs(policy_year - $through), coverage
        ) filter (where industry_group is not null) as industry_group
    from experience
    group by state, class_code
),

described as (
    select
        loaded.state,
        loaded.class_code,
        coalesce(classes.merged_into, loaded.class_code) as rated_as,
        coalesce(classes.industry_group, loaded.industry_group) as industry_group
    from loaded
    left join input_classes as classes using (state, class_code)
),

new_classes as (
    select
        described.state,
        described.rated_as as class_code,
        described.rated_as,
        arg_min(described.industry_group, described.class_code) as industry_group
    from described
    anti join loaded on described.state = loaded.state and described.rated_as = loaded.class_code
    group by described.state, described.rated_as
),

every_class as (
    select
        state,
        class_code,
        rated_as,
        industry_group
    from described
    union all
    select
        state,
        class_code,
        rated_as,
        industry_group
    from new_classes
)

select
    every_class.state,
    every_class.class_code,
    every_class.rated_as,
    coalesce(classes.industry_group, every_class.industry_group, 'ALL') as industry_group,
    classes.description,
    classes.hazard_group,
    coalesce(classes.exposure_base, 'payroll') as exposure_base,
    coalesce(classes.excluded, false) as excluded
from every_class
left join input_classes as classes using (state, class_code)
