-- One row per state and class of its current edition or its proposed one.
with pages as (
    select
        pages.*, -- noqa: AM04
        editions.current_edition is not null as has_current,
        coalesce(pages.effective_date = editions.current_edition, false) as is_current,
        pages.effective_date = editions.proposed_edition as is_proposed
    from input_loss_costs as pages
    inner join editions using (state)
),

codes as (
    select
        state,
        class_code,
        bool_or(is_proposed) as is_proposed,
        bool_or(has_current) and not bool_or(is_current) as is_new,
        max(loss_cost) filter (where is_current) as current_cost,
        max(loss_cost) filter (where is_proposed) as loss_cost,
        arg_max(description, effective_date) as description,
        arg_max(hazard_group, effective_date) as hazard_group
    from pages
    where is_current or is_proposed
    group by state, class_code
)

select
    codes.* exclude (description, hazard_group), -- noqa: AM04,RF02
    classes.exposure_base,
    classes.merged_into,
    coalesce(codes.description, classes.description) as description,
    coalesce(codes.hazard_group, classes.hazard_group) as hazard_group
from codes
left join input_classes as classes using (state, class_code)
order by codes.state, codes.class_code
