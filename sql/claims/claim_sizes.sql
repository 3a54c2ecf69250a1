-- One row per state, part, policy year and band of size. There are 20 bands to each tenfold step.
select
    state,
    part,
    policy_year,
    if(amount > 0, floor(20 * log10(greatest(amount, 1e-300))), -9999) as band,
    count(*) as claims,
    avg(greatest(amount, 0)) as average_claim
from claim_amounts
group by state, part, policy_year, band
