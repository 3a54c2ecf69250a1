-- One row per state: how what is charged stands to the current loss costs. The policies' mean factors are weighted by
-- their premium at those costs, or by payroll in a state that has none. The named rates are weighted by the classes.
with costs as (
    select
        state,
        class_code,
        sum(pure_premium) as cost
    from current_costs
    group by state, class_code
),

lines as (
    select
        policy_lines.*, -- noqa: AM04
        policy_lines.modification <> 1 or policy_lines.schedule_factor <> 1 as is_modified,
        policy_lines.payroll / 100 * coalesce(own.cost, merged.cost) as premium,
        if(count(premium) over (partition by policy_lines.state) > 0, premium, policy_lines.payroll) as weight
    from policy_lines
    left join costs as own using (state, class_code)
    left join input_classes as classes using (state, class_code)
    left join costs as merged on policy_lines.state = merged.state and classes.merged_into = merged.class_code
),

policies as (
    select
        state,
        sum(premium) as policies_premium,
        sum(weight * modification) / nullif(sum(weight), 0) as experience_mod,
        sum(weight * modification * schedule_factor) / nullif(sum(weight), 0) as modification
    from lines
    group by state
    having bool_or(is_modified)
),

named as (
    select
        state,
        class_code,
        coalesce(sum(pure_premium) filter (where part = 'total'), sum(pure_premium)) as rate
    from named_rates
    group by state, class_code
),

rates as (
    select
        years.state,
        sum(years.payroll * named.rate) / nullif(sum(years.payroll * costs.cost), 0) as named_multiplier
    from class_years as years
    inner join named on years.state = named.state and years.loaded_class = named.class_code
    inner join costs on years.state = costs.state and years.loaded_class = costs.class_code
    where named.rate > 0 and costs.cost > 0 and years.policy_year between $first_year and $through
    group by years.state
)

select * -- noqa: AM04,RF02
from policies
full join rates using (state)
