-- One row per state, class, part and policy year of the experience period.
-- Brings each year to the common level (Peters 1941, section B). Limited losses with their expected excess stand for
-- unlimited ones. Only years from claims have an excess.
with loaded as (
    select
        state,
        class_code,
        part,
        policy_year,
        industry_group,
        sum(payroll) as payroll,
        sum(losses) as losses,
        sum(excess_losses) as excess,
        if(count(claims) = count(*), sum(claims), null) as claims,
        max(payroll_factor) as payroll_factor
    from factored_years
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
    coalesce(loaded.excess, 0) as excess_losses,
    coalesce(built.restored - built.limited, 0) as spread_losses,
    loaded.payroll_factor,
    factors.loaded_factor * factors.development * factors.trend as loss_factor,
    loaded.payroll * loaded.payroll_factor as payroll,
    (loaded.losses - coalesce(loaded.excess, 0) + spread_losses) * loss_factor as losses
from loaded
inner join year_factors as factors using (state, part, policy_year)
left join restored_losses as built using (state, class_code, part, policy_year)
