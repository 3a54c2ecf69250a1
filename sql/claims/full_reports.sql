-- A view of claim_reports, as it would be without the reports that are only partly in. `report_ages` has each year's
-- last full report or its age, and its first `partial_report` if that is set aside.
select
    reports.* exclude (next_report), -- noqa: AM04
    if(
        reports.next_report > coalesce(ages.age, ages.report, -9999) and ages.partial_report is not null,
        null,
        reports.next_report
    ) as next_report,
    ages.partial_report is not null and reports.report > coalesce(ages.age, ages.report, -9999) as is_set_aside
from claim_reports as reports
left join report_ages as ages
    on reports.state = ages.state and reports.policy_year = ages.policy_year and ages.partial_report is not null
