-- A view, with one row per claim and part that it counts in, at its last full report, in the years built from claims.
-- Indemnity and medical are limited together, first per claim and then per accident, and share the excess pro rata.
with latest as (
    select
        reports.state,
        reports.policy_year,
        reports.class_code,
        reports.indemnity_part,
        reports.death_or_permanent_total,
        reports.indemnity,
        reports.medical,
        reports.claim,
        reports.accident,
        greatest(reports.indemnity + reports.medical, 0) as whole_cost,
        least(whole_cost, $claim_limit) as limited_cost
    from claim_parts as reports
    inner join experience_sources as sources using (state, policy_year)
    where reports.next_report is null and sources.source = 'claims'
),

accidents as (
    select
        state,
        policy_year,
        accident,
        sum(limited_cost) as accident_cost
    from latest
    where accident is not null
    group by state, policy_year, accident
),

shares as (
    select
        latest.state,
        latest.policy_year,
        latest.class_code,
        latest.claim,
        latest.accident,
        latest.indemnity_part,
        latest.death_or_permanent_total,
        latest.indemnity,
        latest.medical,
        coalesce(accidents.accident_cost, latest.limited_cost) as together,
        if(
            latest.whole_cost > 0,
            1 - latest.limited_cost / latest.whole_cost * least($accident_limit / together, 1),
            0
        ) as excess_share
    from latest
    left join accidents using (state, policy_year, accident)
)

select
    state,
    policy_year,
    class_code,
    claim,
    accident,
    indemnity_part as part,
    indemnity as amount,
    indemnity * excess_share as excess,
    death_or_permanent_total and indemnity_part = 'serious' as is_death
from shares
where indemnity_part is not null
union all
select
    state,
    policy_year,
    class_code,
    claim,
    accident,
    'medical' as part,
    medical as amount,
    medical * excess_share as excess,
    false as is_death
from shares
where medical <> 0
