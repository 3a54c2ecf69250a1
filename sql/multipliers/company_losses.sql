-- One row per state, company, class, part and year that is built from claims: its losses within any limits.
with owners as (
    select
        state,
        policy_year,
        claim,
        arg_max(company, report) as company
    from listing
    where not is_left_out
    group by state, policy_year, claim
)

select
    amounts.state,
    owners.company,
    amounts.class_code,
    amounts.part,
    amounts.policy_year,
    fsum(amounts.amount - amounts.excess) as losses
from claim_amounts as amounts
inner join owners using (state, policy_year, claim)
group by amounts.state, owners.company, amounts.class_code, amounts.part, amounts.policy_year
order by amounts.state, owners.company, amounts.class_code, amounts.part, amounts.policy_year
