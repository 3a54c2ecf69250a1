-- One row per state and company that has policies, or else `payrolls`: its exposure at the two editions.
with lines as (
    select
        state,
        company,
        risk_id,
        class_code,
        payroll,
        modification * schedule_factor as factor,
        'policies' as weights
    from policy_lines
    union all by name
    select
        payrolls.state,
        payrolls.company,
        payrolls.class_code,
        payrolls.payroll,
        'payroll' as weights
    from payrolls
    anti join input_policies using (state, company)
)

select
    lines.state,
    lines.company,
    lines.weights,
    nullif(sum(lines.payroll / 100 * bureau.current_cost) filter (where bureau.change is not null), 0) as current_cost,
    nullif(sum(lines.payroll / 100 * bureau.loss_cost) filter (where bureau.change is not null), 0) as proposed_cost,
    sum(lines.payroll * bureau.loss_cost * lines.factor)
    / nullif(sum(lines.payroll * bureau.loss_cost), 0) as average_mod,
    nullif(sum(lines.payroll / 100 * bureau.loss_cost), 0)
    / nullif(count(distinct lines.risk_id), 0) as average_loss_cost
from lines
inner join bureau_costs as bureau using (state, class_code)
where bureau.loss_cost is not null
group by lines.state, lines.company, lines.weights
