-- One row per state and policy year of the listing: all that it has, and what stands at the year's last full report.
with listed as (
    select
        state,
        policy_year,
        fsum(loaded) as loaded,
        max(abs(indemnity) + abs(medical)) as largest_claim
    from listing
    group by state, policy_year
),

standing as (
    select
        state,
        policy_year,
        fsum(gross) as gross,
        fsum(if($expenses, coalesce(expense, 0), 0)) as expenses,
        fsum(if($recoveries, abs(coalesce(recoveries, 0)), 0)) as recoveries,
        fsum(incurred - (indemnity + medical)) as unpaid
    from claim_parts
    where next_report is null
    group by state, policy_year
)

select * -- noqa: AM04,RF02
from listed
left join standing using (state, policy_year)
order by listed.state, listed.policy_year
