-- One row per state, policy year and report or age of the listing, with the year's payroll where it has any.
-- `last_claims` are those that no later row lists. The rows that a claim brings from another year make no report.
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
        any_value(valuation) as valuation,
        max(valuation_date)::varchar as valuation_date,
        count(*) filter (where next_report is distinct from report) as claims,
        count(*) filter (where is_new) as new,
        count(*) filter (where has_moved) as moved,
        sum(indemnity + medical) as losses,
        sum(if(is_new, indemnity + medical, 0)) as new_losses,
        count(*) filter (where is_open) as open_claims,
        count(*) filter (where is_open is false) as closed_claims,
        count(*) filter (where was_open) as were_open,
        count(*) filter (where is_last and indemnity + medical > 0) as last_claims,
        sum(if(is_last, indemnity + medical, 0)) as last_losses,
        count(*) filter (where is_last and is_open and indemnity + medical > 0) as last_open,
        sum(if(is_last and is_open, indemnity + medical, 0)) as last_open_losses
    from listing
    where not is_left_out
    group by state, policy_year, report
    having not bool_and(is_from_other_year)
)

select
    reports.*, -- noqa: AM04
    payrolls.payroll
from reports
left join payrolls using (state, policy_year)
order by reports.state, reports.policy_year, reports.report
