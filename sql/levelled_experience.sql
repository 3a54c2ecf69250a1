-- One row per state, class, part and policy year of the experience period.
-- Brings each year to the common level (Peters 1941, section B). A missing factor is 1.
with factors as (
    select
        state,
        policy_year,
        part,
        product(factor) as factor
    from input_factors
    where kind <> 'conversion'
    group by state, policy_year, part
),

loaded as (
    select
        state,
        class_code,
        part,
        policy_year,
        industry_group,
        sum(payroll) as payroll,
        sum(losses) as losses,
        if(count(claims) = count(*), sum(claims), null) as claims
    from class_years
    where policy_year between $first_year and $through
    group by state, class_code, part, policy_year, industry_group
)

select
    loaded.state,
    loaded.class_code,
    loaded.part,
    loaded.policy_year,
    loaded.industry_group,
    loaded.claims,
    loaded.payroll as loaded_payroll,
    loaded.losses as loaded_losses,
    coalesce(on_payroll.factor, 1) as payroll_factor,
    coalesce(on_losses.factor, 1) as loss_factor,
    loaded.payroll * coalesce(on_payroll.factor, 1) as payroll,
    loaded.losses * coalesce(on_losses.factor, 1) as losses
from loaded
left join factors as on_losses
    on
        loaded.state = on_losses.state
        and loaded.policy_year = on_losses.policy_year
        and loaded.part = on_losses.part
left join factors as on_payroll
    on
        loaded.state = on_payroll.state
        and loaded.policy_year = on_payroll.policy_year
        and on_payroll.part = 'payroll'
