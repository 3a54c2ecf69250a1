-- One row per state, policy year, class and band of size, with all parts together. The claims of one accident in a
-- class are one loss. Without a limit, only the state's sizes are needed, and the class is empty.
with accidents as (
    select
        state,
        policy_year,
        if($by_class, class_code, '') as shown_class,
        sum(amount) as whole,
        sum(amount - excess) as kept
    from claim_amounts
    group by state, policy_year, class_code, accident, if(accident is null, claim, null)
)

select
    state,
    policy_year,
    shown_class as class_code,
    count(*) as count, -- noqa: RF04
    avg(whole) as reported,
    avg(kept) as limited,
    fsum(kept ** 2) as squares
from accidents
group by state, policy_year, shown_class, size_band(whole), whole > kept
order by state, policy_year, shown_class, reported, limited
