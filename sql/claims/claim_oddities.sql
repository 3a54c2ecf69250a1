-- One row per kind of oddity in the listing, state and policy year.
with latest as (
    select
        state,
        policy_year,
        claim,
        accident,
        treated_as,
        parts,
        indemnity
    from claim_parts
    where next_report is null
)

select distinct
    'indemnity_on_medical_only' as code,
    state,
    policy_year
from latest
where treated_as = 'medical' and indemnity <> 0 and parts like 'serious%'
union all
select distinct
    'claim_in_two_years' as code,
    state,
    policy_year
from latest
qualify count(*) over (partition by state, claim) > 1
union all
select distinct
    'large_accident' as code,
    state,
    policy_year
from latest
where accident is not null
qualify count(*) over (partition by state, policy_year, accident) > 50
