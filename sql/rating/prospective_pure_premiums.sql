-- One row per state, class and part. A state whose experience has only totals gets only a total.
with costs as (
    select
        state,
        law,
        class_code,
        part,
        cases * cost as cost
    from casualty_costs
    union all
    select
        state,
        law,
        class_code,
        'medical' as part,
        cases * medical_cost as cost
    from casualty_costs
)

select
    workforce.state,
    workforce.class_code,
    parts.part,
    workforce.payroll,
    100 * coalesce(sum(costs.cost) filter (where costs.law = 'current'), 0) / workforce.payroll as pure_premium,
    if($amended, 100 * coalesce(sum(costs.cost) filter (where costs.law = 'amended'), 0) / workforce.payroll, null)
        as amended
from input_workforce as workforce
inner join parts using (state)
left join costs
    on workforce.state = costs.state and workforce.class_code = costs.class_code and parts.part in (costs.part, 'total')
group by workforce.state, workforce.class_code, parts.part, workforce.payroll
