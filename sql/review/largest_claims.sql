-- One row per state and class among `suspects`, which has rows of levelled_experience: the claim that puts the most
-- money into the class's own rate, once it is limited, put on the common level and given the class's `weight`.
select
    suspects.state,
    suspects.class_code,
    suspects.policy_year,
    amounts.claim,
    max(suspects.rated) as rated,
    max(amounts.amount - amounts.excess) as amount,
    sum((amounts.amount - amounts.excess) * suspects.loss_factor * suspects.weight) as money
from claim_amounts as amounts
inner join class_list using (state, class_code)
inner join suspects
    on
        amounts.state = suspects.state
        and class_list.rated_as = suspects.class_code
        and amounts.policy_year = suspects.policy_year
        and amounts.part = suspects.part
group by suspects.state, suspects.class_code, suspects.policy_year, amounts.claim
qualify row_number() over (partition by suspects.state, suspects.class_code order by money desc, amounts.claim asc) = 1
