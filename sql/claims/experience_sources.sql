-- One row per state and policy year that any input has.
-- Exposure without claims is not taken as free of losses, since its claims may simply not be loaded. The exception is a
-- gap in a listing so thin, at under five rows or dated claims a year, that a year with none is likely.
with loaded as (
    select distinct
        state,
        policy_year,
        'experience' as kind,
        0 as claim_rows
    from input_experience
    union all
    select distinct
        state,
        policy_year,
        'exposure' as kind,
        0 as claim_rows
    from input_exposure
    union all
    select
        state,
        policy_year,
        'claims' as kind,
        sum(claim_rows) as claim_rows
    from input_claims
    group by state, policy_year
),

years as (
    select
        state,
        policy_year,
        bool_or(kind = 'experience') as has_experience,
        bool_or(kind = 'exposure') as has_exposure,
        bool_or(kind = 'claims') as has_claims,
        sum(claim_rows) as claim_rows
    from loaded
    group by state, policy_year
)

select
    years.state,
    years.policy_year,
    years.has_experience,
    years.has_exposure,
    years.has_claims,
    ages.report,
    case
        when years.has_experience and not ($prefer_claims and years.has_exposure and ages.is_rated is true)
            then 'experience'
        when years.has_exposure and ages.is_rated then 'claims'
        when
            years.has_exposure
            and not years.has_claims
            and avg(coalesce(ages.claims, years.claim_rows)) filter (where years.has_claims) over whole_state < 5
            and years.policy_year >= min(years.policy_year) filter (where ages.is_rated) over whole_state
            and years.policy_year <= max(years.policy_year) filter (where ages.is_rated) over whole_state
            then 'claims'
        else 'nothing'
    end as source,
    ages.partial_report,
    ages.age
from years
left join report_ages as ages using (state, policy_year)
window whole_state as (partition by years.state)
