-- One row per state, loaded class, part and policy year that is built from claims. A class with claims and no
-- exposure has a payroll of 0, and keeps its losses.
with exposure as (
    select
        input_exposure.state,
        input_exposure.class_code,
        input_exposure.policy_year,
        first(input_exposure.industry_group order by input_exposure.payroll desc, input_exposure.industry_group asc)
        filter (where input_exposure.industry_group is not null) as industry_group,
        fsum(input_exposure.payroll) as payroll
    from input_exposure
    inner join experience_sources as sources using (state, policy_year)
    where sources.source = 'claims'
    group by input_exposure.state, input_exposure.class_code, input_exposure.policy_year
),

summed as (
    select
        state,
        class_code,
        policy_year,
        part,
        fsum(amount) as losses,
        fsum(excess) as excess_losses,
        count(*) as claims,
        count(*) filter (where is_death) as death_claims,
        fsum(if(is_death, amount, 0)) as death_losses
    from claim_amounts
    group by state, class_code, policy_year, part
),

cells as (
    select
        state,
        class_code,
        policy_year
    from exposure
    union
    select
        state,
        class_code,
        policy_year
    from summed
)

select
    cells.state,
    cells.class_code,
    cells.policy_year,
    parts.part,
    exposure.industry_group,
    coalesce(exposure.payroll, 0) as payroll,
    coalesce(summed.losses, 0) as losses,
    coalesce(summed.excess_losses, 0) as excess_losses,
    coalesce(summed.claims, 0) as claims,
    coalesce(summed.death_claims, 0) as death_claims,
    coalesce(summed.death_losses, 0) as death_losses
from cells
inner join rated_parts as parts using (state)
left join exposure
    on
        cells.state = exposure.state
        and cells.class_code = exposure.class_code
        and cells.policy_year = exposure.policy_year
left join summed
    on
        cells.state = summed.state
        and cells.class_code = summed.class_code
        and cells.policy_year = summed.policy_year
        and parts.part = summed.part
