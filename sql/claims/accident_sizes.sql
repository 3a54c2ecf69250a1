-- One row per state, part, policy year, basis and band of size. The claims of one accident in a class are one loss, as
-- they do not happen independently (Bailey 1942, introduction).
with accidents as (
    select
        state,
        part,
        policy_year,
        sum(amount) as reported,
        sum(amount - excess) as limited
    from claim_amounts
    group by state, part, policy_year, class_code, accident, if(accident is null, claim, null)
),

sized as (
    select
        accidents.state,
        accidents.part,
        accidents.policy_year,
        bases.basis,
        if(bases.basis = 'limited', accidents.limited, accidents.reported) as amount
    from accidents
    cross join (values ('reported'), ('limited')) as bases (basis)
)

select
    state,
    part,
    policy_year,
    basis,
    size_band(amount) as band,
    count(*) as accidents,
    avg(greatest(amount, 0)) as average_accident
from sized
group by state, part, policy_year, basis, band
