-- One row per state, part and policy year of the experience period: all classes' losses, and their payroll at the
-- current loss costs. Where parts have their own payrolls, a class's cost is collected as it is in the overall change.
with class_payrolls as (
    select
        state,
        loaded_class,
        policy_year,
        coverage,
        max(payroll) as payroll,
        bool_or(exposure_base in ('hours', 'persons')) as is_counted
    from class_years
    group by state, loaded_class, policy_year, coverage
),

costs as (
    select
        state,
        loaded_class,
        current * coalesce(weight / nullif(whole_weight, 0), 1) as cost
    from member_costs
    where current > 0
),

premiums as (
    select
        payrolls.state,
        payrolls.policy_year,
        coalesce(sum(payrolls.payroll * costs.cost) / 100, 0) as loss_cost_premium,
        coalesce(
            sum(payrolls.payroll) filter (where costs.cost is null) / nullif(sum(payrolls.payroll), 0), 0
        ) as unpriced_share,
        coalesce(
            sum(payrolls.payroll * costs.cost) filter (where payrolls.is_counted)
            / nullif(sum(payrolls.payroll * costs.cost), 0),
            0
        ) as counted_share
    from class_payrolls as payrolls
    left join costs using (state, loaded_class)
    group by payrolls.state, payrolls.policy_year
),

losses as (
    select
        years.state,
        years.part,
        years.policy_year,
        sum(years.losses) as losses,
        coalesce(sum(years.losses) filter (where costs.cost is not null), 0) as priced_losses,
        if(count(years.claims) = count(*), sum(years.claims), null) as claims
    from class_years as years
    left join costs using (state, loaded_class)
    group by years.state, years.part, years.policy_year
)

select
    losses.*, -- noqa: AM04
    premiums.loss_cost_premium,
    premiums.unpriced_share,
    premiums.counted_share,
    if(basis.amounts = 'paid', 'paid', 'reported') as basis,
    if(sources.source = 'claims', sources.report, null) as report,
    factors.development,
    factors.annual_trend,
    factors.is_by_accident
from losses
inner join premiums using (state, policy_year)
inner join year_factors as factors
    on losses.state = factors.state and losses.part = factors.part and losses.policy_year = factors.policy_year
inner join experience_sources as sources on losses.state = sources.state and losses.policy_year = sources.policy_year
left join claim_basis as basis on losses.state = basis.state
order by losses.state, losses.part, losses.policy_year
