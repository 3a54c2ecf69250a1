-- One row per state, risk and class. A risk's payroll is that of `risks`, or else of the last year of `exposure`.
with exposure as (
    select
        state,
        risk_id,
        class_code,
        payroll
    from merged_exposure
    where risk_id is not null
    qualify policy_year = max(policy_year) over (partition by state)
),

payrolls as (
    select
        state,
        risk_id,
        class_code,
        payroll
    from merged_risks
    union all
    select
        exposure.state,
        exposure.risk_id,
        exposure.class_code,
        exposure.payroll
    from exposure
    anti join merged_risks
        on
            exposure.state = merged_risks.state
            and exposure.risk_id = merged_risks.risk_id
            and exposure.class_code = merged_risks.class_code
)

select
    payrolls.state,
    payrolls.risk_id,
    payrolls.class_code,
    payrolls.payroll,
    class_rates.class_rate,
    coalesce(scheduled.schedule_factor, 1) as schedule_factor,
    coalesce(modified.modification, 1) as modification,
    payrolls.payroll / 100 * class_rates.class_rate
    * coalesce(scheduled.schedule_factor, 1) * coalesce(modified.modification, 1) as premium
from payrolls
left join class_rates using (state, class_code)
left join scheduled
    on
        payrolls.state = scheduled.state
        and payrolls.risk_id = scheduled.risk_id
        and payrolls.class_code = scheduled.class_code
left join modified on payrolls.state = modified.state and payrolls.risk_id = modified.risk_id
where list_contains($states, payrolls.state)
