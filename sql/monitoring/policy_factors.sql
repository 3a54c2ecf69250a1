-- One row per state and company, and one per state with no company: the policies' mean modification, and the same with
-- their schedule factors. Each is weighted by the policies' premium at the filed loss costs.
with lines as (
    select
        policy_lines.state,
        policy_lines.company,
        policy_lines.modification,
        policy_lines.schedule_factor,
        policy_lines.payroll * filed_costs.loss_cost as weight
    from policy_lines
    inner join filed_costs using (state, class_code)
)

select
    state,
    company,
    sum(weight * modification) / sum(weight) as experience_mod,
    sum(weight * modification * schedule_factor) / sum(weight) as modification
from lines
group by grouping sets ((state), (state, company))
having sum(weight) > 0 and (grouping(company) = 1 or company is not null)
order by state, company
