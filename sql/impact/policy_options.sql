-- One row per set of limits, waiver and deductible that a policy has.
select distinct
    limits,
    waiver,
    deductible
from policy_lines
order by limits, waiver, deductible
