-- One row per state, part, policy year and loaded report. A claim's amounts stand until its next report.
with spans as (
    select
        state,
        policy_year,
        report,
        next_report,
        fsum(if(indemnity_part = 'serious', indemnity, 0)) as serious,
        fsum(if(indemnity_part = 'non_serious', indemnity, 0)) as non_serious,
        fsum(medical) as medical
    from claim_parts
    group by state, policy_year, report, next_report
),

reports as (
    select
        state,
        policy_year,
        report,
        count(*) filter (where next_report = report + 1) > 0 as linked
    from spans
    group by state, policy_year, report
)

select
    reports.state,
    parts.part,
    reports.policy_year,
    reports.report,
    reports.linked,
    fsum(
        case parts.part when 'serious' then spans.serious when 'medical' then spans.medical else spans.non_serious end
        order by spans.report, spans.next_report
    ) as losses
from reports
cross join (values ('serious'), ('non_serious'), ('medical')) as parts (part)
inner join spans
    on
        reports.state = spans.state
        and reports.policy_year = spans.policy_year
        and reports.report >= spans.report
        and (spans.next_report is null or reports.report < spans.next_report)
group by reports.state, parts.part, reports.policy_year, reports.report, reports.linked
