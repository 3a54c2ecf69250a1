-- One row per state, part, policy year and band of size.
select
    state,
    part,
    policy_year,
    size_band(amount) as band,
    count(*) as claims,
    avg(greatest(amount, 0)) as average_claim
from claim_amounts
group by state, part, policy_year, band
