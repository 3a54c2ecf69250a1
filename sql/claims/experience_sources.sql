-- One row per state and policy year that any input has.
-- Exposure without claims is not taken as free of losses, since its claims may simply not be loaded. The exception is a
-- gap in a listing so thin, at under five rows a year, that a year with none is likely.
with loaded as (
    select distinct
        state,
        policy_year,
        'experience' as kind,
        null::bigint as report,
        0 as claim_rows
    from input_experience
    union all
    select distinct
        state,
        policy_year,
        'exposure' as kind,
        null as report,
        0 as claim_rows
    from input_exposure
    union all
    select
        state,
        policy_year,
        'claims' as kind,
        max(last_report) as report,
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
        max(report) as report,
        sum(claim_rows) as claim_rows
    from loaded
    group by state, policy_year
)

select
    state,
    policy_year,
    has_experience,
    has_exposure,
    has_claims,
    report,
    case
        when has_experience and not ($prefer_claims and has_exposure and has_claims) then 'experience'
        when has_exposure and has_claims then 'claims'
        when
            has_exposure
            and avg(claim_rows) filter (where has_claims) over whole_state < 5
            and policy_year >= min(policy_year) filter (where has_claims) over whole_state
            and policy_year <= max(policy_year) filter (where has_claims) over whole_state
            then 'claims'
        else 'nothing'
    end as source
from years
window whole_state as (partition by state)
