-- One row per state, part and policy year of the experience period. A missing factor is 1.
-- An input factor with the role of development or of trend takes the place of the computed one.
with years as (
    select distinct
        state,
        part,
        policy_year
    from class_years
    where policy_year between $first_year and $through
),

factors as (
    select
        state,
        policy_year,
        part,
        product(factor) as factor,
        bool_or(contains(role, 'development')) as has_development,
        bool_or(contains(role, 'trend')) as has_trend,
        bool_or(role <> 'development') as has_cost_factor,
        -- A law that `rate prospective` has priced is a new one, and so is in no history of changes.
        bool_or(role = 'benefit_level' and not starts_with(kind, 'law_')) as has_benefit_factor,
        product(factor) filter (where role = 'wage_level') as wage_factor,
        product(factor) filter (where role <> 'wage_level') as other_factor
    from given_factors
    where role <> 'conversion'
    group by state, policy_year, part
)

select
    years.state,
    years.part,
    years.policy_year,
    coalesce(on_payroll.factor, 1) as payroll_factor,
    coalesce(on_losses.factor, 1) as loaded_factor,
    coalesce(on_losses.has_trend, false) as has_trend,
    coalesce(on_losses.has_cost_factor, false) as has_cost_factor,
    coalesce(on_losses.has_benefit_factor, false) as has_benefit_factor,
    on_payroll.wage_factor,
    coalesce(on_payroll.other_factor, 1) as count_factor,
    -- Between two reports, the share of the ultimate losses that is known grows evenly.
    if(
        sources.age > computed.age and further.report is not null,
        12 / ((further.age - sources.age) / computed.to_ultimate + (sources.age - computed.age) / further.to_ultimate),
        computed.to_ultimate
    ) as to_ultimate_now,
    coalesce(sources.age <> computed.age and to_ultimate_now <> 1, false) as is_between,
    coalesce(on_losses.has_development and to_ultimate_now <> 1, false) as development_replaced,
    if(development_replaced, 1, coalesce(to_ultimate_now, 1)) as development,
    $by_accident or coalesce(sources.source = 'claims' and basis.year_basis = 'accident', false) as is_by_accident
from years
inner join experience_sources as sources using (state, policy_year)
left join development_factors as computed
    on
        sources.source = 'claims'
        and years.state = computed.state
        and years.part = computed.part
        and sources.report = computed.report
left join development_factors as further
    on computed.state = further.state and computed.part = further.part and computed.report + 1 = further.report
left join claim_basis as basis on years.state = basis.state
left join factors as on_losses
    on years.state = on_losses.state and years.policy_year = on_losses.policy_year and years.part = on_losses.part
left join factors as on_payroll
    on years.state = on_payroll.state and years.policy_year = on_payroll.policy_year and on_payroll.part = 'payroll'
order by years.state, years.part, years.policy_year
