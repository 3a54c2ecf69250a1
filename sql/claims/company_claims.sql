-- One row per state, year and company that has claims.
select
    state,
    policy_year,
    company,
    count(*) as claims
from listing
where is_last and not is_left_out
group by state, policy_year, company
order by state, policy_year, company
