-- One row per state, policy year and report of the listing, with the year's payroll where it has any.
with payrolls as (
    select
        state,
        policy_year,
        nullif(sum(payroll), 0) as payroll
    from input_exposure
    group by state, policy_year
),

reports as (
    select
        state,
        policy_year,
        report,
        count(*) as claims,
        count(*) filter (where is_new) as new,
        count(*) filter (where has_moved) as moved,
        sum(indemnity + medical) as losses
    from listing
    group by state, policy_year, report
)

select
    reports.state,
    reports.policy_year,
    reports.report,
    reports.claims,
    reports.new,
    reports.moved,
    reports.losses,
    payrolls.payroll
from reports
left join payrolls on reports.state = payrolls.state and reports.policy_year = payrolls.policy_year
order by reports.state, reports.policy_year, reports.report
