-- One row per state, part, policy year and factor that scales the period's losses or payroll, whether it is input or
-- computed. `money` is the part of the year's levelled losses that the factor accounts for.
with losses as (
    select
        years.state,
        years.part,
        years.policy_year,
        sum(years.losses * factors.loaded_factor * factors.development * factors.trend) as levelled
    from class_years as years
    inner join year_factors as factors using (state, part, policy_year)
    group by years.state, years.part, years.policy_year
),

factors as (
    select
        state,
        part,
        policy_year,
        kind,
        role,
        factor,
        false as computed
    from given_factors
    where role not in ('conversion', 'unused')
    union all
    select
        state,
        part,
        policy_year,
        'computed development' as kind,
        'development' as role,
        development as factor,
        true as computed
    from year_factors
    where development <> 1
    union all
    select
        state,
        part,
        policy_year,
        'computed trend' as kind,
        'trend' as role,
        trend as factor,
        true as computed
    from year_factors
    where trend <> 1
)

select
    factors.*, -- noqa: AM04
    abs(sum(losses.levelled) * (1 - 1 / factors.factor)) as money
from factors
inner join losses
    on
        factors.state = losses.state
        and factors.policy_year = losses.policy_year
        and factors.part in (losses.part, 'payroll')
group by factors.state, factors.part, factors.policy_year, factors.kind, factors.role, factors.factor, factors.computed
order by factors.state, factors.part, factors.policy_year, factors.computed, factors.kind
