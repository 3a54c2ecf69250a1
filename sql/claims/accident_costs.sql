-- One row per state, policy year, class and band of size, with all parts together. The claims of one accident in a class
-- are one loss. Without a limit, only the state's sizes are needed, and the class is left empty.
with accidents as (
    select
        state,
        policy_year,
        if($by_class, class_code, '') as class_code,
        sum(amount) as whole,
        sum(amount - excess) as within
    from claim_amounts
    group by state, policy_year, claim_amounts.class_code, accident, if(accident is null, claim, null)
)

select
    state,
    policy_year,
    class_code,
    count(*) as count, -- noqa: RF04
    avg(whole) as reported,
    avg(within) as limited,
    fsum(within ** 2) as squares
from accidents
group by state, policy_year, class_code, size_band(whole), whole > within
order by state, policy_year, class_code, reported, limited
