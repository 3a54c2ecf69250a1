-- One row per finding of the review after a load, state and policy year, with the classes concerned. It reads the
-- warehouse's own inputs, whichever file they came from.
with sources as (
    select
        'experience' as kind,
        state,
        class_code,
        policy_year,
        payroll
    from input.experience
    union all
    select
        'exposure' as kind,
        state,
        class_code,
        policy_year,
        payroll
    from input.exposure
    union all
    select
        'claims' as kind,
        state,
        class_code,
        policy_year,
        0 as payroll
    from input.claims
    group by state, class_code, policy_year
),

cells as (
    select
        kind,
        coalesce(state, 'ALL') as state,
        code_identity(class_code::varchar) as class_identity,
        try_cast(policy_year as bigint) as policy_year,
        max(class_code::varchar) as class_code,
        sum(try_cast(payroll as double)) as payroll
    from sources
    group by all
),

years as (
    select
        kind,
        state,
        policy_year,
        sum(payroll) as payroll
    from cells
    group by kind, state, policy_year
),

class_steps as (
    select
        kind,
        state,
        policy_year,
        class_code,
        payroll / lag(payroll) over (partition by kind, state, class_identity order by policy_year) as growth
    from cells
    where payroll > 0
),

year_steps as (
    select
        kind,
        state,
        policy_year,
        payroll / nullif(lag(payroll) over successive, 0) as growth,
        lag(policy_year) over successive as year_before
    from years
    window successive as (partition by kind, state order by policy_year)
),

found as (
    select
        'payroll_jump' as code,
        kind,
        state,
        policy_year,
        class_code
    from class_steps
    where growth > 9.999 or growth < 0.10001
    union all
    select
        'total_payroll_moved' as code,
        kind,
        state,
        policy_year,
        null as class_code
    from year_steps
    where growth not between 0.5 and 2
    union all
    select
        'missing_year' as code,
        kind,
        state,
        unnest(range(year_before + 1, least(policy_year, year_before + 21))) as policy_year,
        null as class_code
    from year_steps
    where policy_year > year_before + 1
    union all
    select
        if(years.kind is null, 'claims_without_exposure', 'claims_without_payroll') as code,
        claims.kind,
        claims.state,
        claims.policy_year,
        if(years.kind is null, null, claims.class_code) as class_code
    from cells as claims
    left join years on years.kind = 'exposure' and claims.state = years.state and claims.policy_year = years.policy_year
    anti join cells as exposure
        on
            exposure.kind = 'exposure'
            and exposure.payroll > 0
            and claims.state = exposure.state
            and claims.policy_year = exposure.policy_year
            and claims.class_identity = exposure.class_identity
    where claims.kind = 'claims'
)

select distinct
    code,
    kind,
    state,
    policy_year,
    class_code
from found
order by code, kind, state, policy_year, class_code
