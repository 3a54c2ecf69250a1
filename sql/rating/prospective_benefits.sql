-- One row per state, law, class and outcome (Olifiers 1915). With q = N / F and s_a = payroll / F, each of formulas 1,
-- 2 and 3 is the cost of the casualties over the payroll. The approximations keep the law's limits, so that their
-- errors show only what Olifiers assumes in them.
with costs as (
    select
        state,
        law,
        class_code,
        outcome,
        sum(cases) as cases,
        sum(cases * cost) as cost,
        if(count(actual) = count(*), sum(actual), null) as actual,
        sum(cases * degree) / nullif(sum(cases), 0) * sum(cases * weekly_benefit * ordinary_weeks) as cost_a,
        sum(cases * weekly_benefit) / nullif(sum(cases), 0) * sum(cases * weeks_paid) as cost_b
    from casualty_costs
    group by state, law, class_code, outcome
),

laws as (
    select distinct law from casualty_costs
)

select
    workforce.state,
    laws.law,
    workforce.class_code,
    outcomes.outcome,
    coalesce(costs.cases, 0) / workforce.workers as frequency,
    workforce.payroll / workforce.workers as average_wage,
    costs.cost / nullif(costs.cases, 0) as average_cost,
    100 * coalesce(costs.cost, 0) / workforce.payroll as pure_premium,
    100 * costs.actual / workforce.payroll as retrospective,
    100 * costs.cost_a / workforce.payroll as approximation_a,
    approximation_a / nullif(pure_premium, 0) - 1 as error_a,
    if(outcomes.outcome = 'temporary', 100 * costs.cost_b / workforce.payroll, null) as approximation_b,
    approximation_b / nullif(pure_premium, 0) - 1 as error_b
from input_workforce as workforce
cross join laws
cross join (values ('death'), ('permanent'), ('temporary')) as outcomes (outcome)
left join costs
    on
        workforce.state = costs.state
        and laws.law = costs.law
        and workforce.class_code = costs.class_code
        and outcomes.outcome = costs.outcome
where list_contains($states, workforce.state)
