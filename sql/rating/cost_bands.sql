-- One row per state and band of an accident's whole cost. There are 200 bands to each tenfold step.
with accidents as (
    select
        state,
        1 as claims,
        cost
    from latest_claims
    where cost > 0 and accident is null
    union all
    select
        state,
        count(*) as claims,
        sum(cost) as cost
    from latest_claims
    where cost > 0 and accident is not null
    group by state, policy_year, accident
)

select
    state,
    sum(claims)::double as claims,
    count(*) as accidents,
    avg(cost) as average_accident
from accidents
group by state, floor(200 * log10(cost))
