-- One row per state, risk and policy year that has both exposure and claims. Claims of one accident are one loss.
-- Expected losses are put on each year's own level, which takes out development and trend: Bailey assumes that the
-- rate level is right.
with exposure as (
    select
        input_exposure.state,
        input_exposure.risk_id,
        input_exposure.policy_year,
        sum(input_exposure.payroll) as payroll,
        sum(input_exposure.payroll * class_rates.class_pure_premium / 100) as at_class_rates
    from input_exposure
    inner join class_rates
        on input_exposure.state = class_rates.state and input_exposure.class_code = class_rates.class_code
    inner join years on input_exposure.state = years.state and input_exposure.policy_year = years.policy_year
    where input_exposure.risk_id is not null and input_exposure.payroll > 0
    group by all
),

accidents as (
    select
        claims.state,
        claims.risk_id,
        claims.policy_year,
        claims.occurrence,
        least(sum(claims.cost), $loss_limit) as cost
    from latest_claims as claims
    semi join exposure
        on
            claims.state = exposure.state
            and claims.risk_id = exposure.risk_id
            and claims.policy_year = exposure.policy_year
    group by all
),

-- The default split point does not look at the test year, unless that is the only one.
splits as (
    select
        accidents.state,
        coalesce(
            $split_point,
            quantile_disc(accidents.cost, 0.9) filter (where accidents.cost > 0 and not years.is_tested),
            quantile_disc(accidents.cost, 0.9) filter (where accidents.cost > 0),
            0
        ) as split_point
    from accidents
    inner join years on accidents.state = years.state and accidents.policy_year = years.policy_year
    group by accidents.state
),

summed as (
    select
        exposure.state,
        exposure.risk_id,
        exposure.policy_year,
        exposure.payroll,
        exposure.at_class_rates,
        coalesce(splits.split_point, 0) as split_point,
        coalesce(fsum(accidents.cost), 0) as actual,
        coalesce(fsum(accidents.cost - greatest(accidents.cost - splits.split_point, 0)), 0) as primary_losses,
        coalesce(fsum(accidents.cost ** 2), 0) as squares,
        coalesce(fsum((accidents.cost - greatest(accidents.cost - splits.split_point, 0)) ** 2), 0) as primary_squares,
        coalesce(fsum(greatest(accidents.cost - splits.split_point, 0) ** 2), 0) as excess_squares
    from exposure
    left join splits on exposure.state = splits.state
    left join accidents
        on
            exposure.state = accidents.state
            and exposure.risk_id = accidents.risk_id
            and exposure.policy_year = accidents.policy_year
    group by all
)

select
    summed.*, -- noqa: AM04
    coalesce(fsum(summed.actual) over whole_year / nullif(fsum(summed.at_class_rates) over whole_year, 0), 0) as level,
    summed.at_class_rates * level as expected
from summed
window whole_year as (partition by summed.state, summed.policy_year)
