-- One row per state and band of a claim's whole cost. There are 200 bands to each tenfold step.
select
    state,
    count(*) as claims,
    avg(cost) as average_claim
from latest_claims
where cost > 0
group by state, floor(200 * log10(cost))
