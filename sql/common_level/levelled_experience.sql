-- One row per state, class, part and policy year of the experience period.
-- Brings each year to the common level (Peters 1941, section B). Losses above the limits are spread back over the
-- limited losses of their hazard group, so that its levelled total for the period, or for each year, is kept.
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
),

pooled as (
    select
        loaded.*, -- noqa: AM04
        factors.loaded_factor * factors.development * factors.trend as loss_factor,
        -- Only years from claims have an excess, and only they take a share.
        if(loaded.losses > loaded.excess, loaded.losses - loaded.excess, 0) as limited,
        sum(loaded.excess * loss_factor) over pool as pool_excess,
        sum(limited * loss_factor) over pool as pool_limited
    from loaded
    inner join year_factors as factors using (state, part, policy_year)
    inner join class_list on loaded.state = class_list.state and loaded.class_code = class_list.class_code
    window pool as (
        partition by loaded.state, loaded.part, class_list.hazard_group, if($by_year, loaded.policy_year, 0)
    )
)

select
    state,
    class_code,
    part,
    policy_year,
    industry_group,
    claims,
    payroll as loaded_payroll,
    losses as loaded_losses,
    if(pool_limited > 0, coalesce(excess, 0), 0) as excess_losses,
    if(pool_limited > 0, limited * pool_excess / pool_limited, 0) as spread_losses,
    payroll_factor,
    loss_factor,
    payroll * payroll_factor as payroll,
    (loaded_losses - excess_losses + spread_losses) * loss_factor as losses
from pooled
