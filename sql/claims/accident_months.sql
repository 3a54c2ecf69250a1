-- One row per state, policy year and month of that year in which its claims' accidents fall. The month is NULL for the
-- claims that have no date. `carried` are those of an earlier year's policies.
select
    state,
    policy_year,
    accident_month,
    count(*) as claims,
    count(*) filter (where policy_month < 0) as carried
from listing
where is_last and not is_left_out
group by state, policy_year, accident_month
order by state, policy_year, accident_month
