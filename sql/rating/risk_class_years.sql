-- One row per state, risk, class and policy year of a risk that has payroll in that year, in the years that have both
-- exposure and claims. The claims of one accident are one loss, in the class of its largest claim.
with exposure as (
    select
        merged_exposure.state,
        merged_exposure.risk_id,
        merged_exposure.class_code,
        merged_exposure.policy_year,
        sum(merged_exposure.payroll) as payroll
    from merged_exposure
    inner join years using (state, policy_year)
    where merged_exposure.risk_id is not null and merged_exposure.payroll > 0
    group by all
),

-- A reduction of medical-only claims is taken after the limit and the split, from both parts alike.
accidents as (
    select
        claims.state,
        claims.risk_id,
        claims.policy_year,
        claims.occurrence,
        arg_max(claims.class_code, (claims.cost, claims.class_code)) as class_code,
        sum(claims.cost) as whole,
        least(whole, $loss_limit) as limited,
        coalesce(
            1 - $medical_only_reduction * sum(claims.cost) filter (where types.state is not null) / nullif(whole, 0), 1
        ) as counted_share
    from full_reports as claims
    semi join exposure
        on
            claims.state = exposure.state
            and claims.risk_id = exposure.risk_id
            and claims.policy_year = exposure.policy_year
    left join medical_only as types on claims.state = types.state and claims.injury_type = types.injury_type
    where claims.next_report is null and not claims.is_set_aside
    group by claims.state, claims.risk_id, claims.policy_year, claims.occurrence
),

-- The default split point does not look at the test year, unless that is the only one.
splits as (
    select
        accidents.state,
        coalesce(
            $split_point,
            quantile_disc(accidents.limited, 0.9) filter (where accidents.limited > 0 and not years.is_tested),
            quantile_disc(accidents.limited, 0.9) filter (where accidents.limited > 0),
            0
        ) as split_point
    from accidents
    inner join years using (state, policy_year)
    group by accidents.state
),

entries as (
    select
        accidents.state,
        accidents.risk_id,
        accidents.class_code,
        accidents.policy_year,
        0 as payroll,
        1 as accidents,
        accidents.whole,
        accidents.counted_share * accidents.limited as actual,
        accidents.counted_share * least(accidents.limited, splits.split_point) as primary_loss
    from accidents
    inner join splits using (state)
    union all
    select
        state,
        risk_id,
        class_code,
        policy_year,
        payroll,
        0 as accidents,
        0 as whole,
        0 as actual,
        0 as primary_loss
    from exposure
),

summed as (
    select
        state,
        risk_id,
        class_code,
        policy_year,
        sum(payroll) as payroll,
        sum(accidents)::bigint as accidents,
        fsum(whole) as unlimited,
        fsum(actual) as actual,
        fsum(primary_loss) as primary_losses,
        fsum(whole ** 2) as unlimited_squares,
        fsum(actual ** 2) as squares,
        fsum(primary_loss ** 2) as primary_squares,
        fsum((actual - primary_loss) ** 2) as excess_squares,
        fsum(whole * actual) as actual_products,
        fsum(actual * primary_loss) as primary_products
    from entries
    group by state, risk_id, class_code, policy_year
),

-- A risk is now in the classes that it is schedule rated in, and in those of its last year.
last_classes as (
    select
        state,
        risk_id,
        class_code,
        payroll
    from exposure
    qualify policy_year = max(policy_year) over (partition by state, risk_id)
),

present as (
    select
        coalesce(scheduled.state, last_classes.state) as state,
        coalesce(scheduled.risk_id, last_classes.risk_id) as risk_id,
        coalesce(scheduled.class_code, last_classes.class_code) as class_code,
        coalesce(scheduled.payroll, last_classes.payroll) as payroll,
        coalesce(scheduled.schedule_factor, 1) as schedule_factor
    from stored_schedule_rates as scheduled
    full join last_classes
        on
            scheduled.state = last_classes.state
            and scheduled.risk_id = last_classes.risk_id
            and scheduled.class_code = last_classes.class_code
),

-- Its years in any class that it has left take the mean factor of those.
means as (
    select
        state,
        risk_id,
        fsum(payroll * schedule_factor) / nullif(fsum(payroll), 0) as schedule_factor
    from present
    group by state, risk_id
)

select
    summed.*, -- noqa: AM04
    coalesce(splits.split_point, 0) as split_point,
    coalesce(present.schedule_factor, means.schedule_factor, 1) as schedule_factor
from summed
left join splits using (state)
left join present
    on summed.state = present.state and summed.risk_id = present.risk_id and summed.class_code = present.class_code
left join means on summed.state = means.state and summed.risk_id = means.risk_id
