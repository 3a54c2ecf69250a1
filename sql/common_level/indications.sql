-- One row per state, class and part.
-- The indicated pure premium, per 100 of payroll (Peters 1941, section B).
with period as (
    select
        state,
        class_code,
        part,
        industry_group,
        sum(payroll) as payroll,
        sum(losses) as losses,
        if(count(claims) = count(*), sum(claims), null) as claims
    from levelled_experience
    group by state, class_code, part, industry_group
)

select
    state,
    class_code,
    part,
    industry_group,
    payroll,
    losses,
    claims,
    if(payroll > 0, 100 * greatest(losses, 0) / payroll, 0) as indicated
from period
