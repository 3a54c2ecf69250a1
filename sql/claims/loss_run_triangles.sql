-- One row per state, policy year and report or age of `valuations`. A claim's amounts stand until its next report.
with spans as (
    select
        state,
        policy_year,
        report,
        next_report,
        fsum(indemnity + medical) as incurred,
        fsum(paid_indemnity + paid_medical) as paid,
        fsum(least(indemnity + medical, $claim_limit)) as limited_incurred,
        fsum(least(paid_indemnity + paid_medical, $claim_limit)) as limited_paid,
        count(*) as claims,
        count(paid_indemnity) as with_paid,
        count(is_open) as with_status,
        count(*) filter (where is_open) as open_claims
    from listing
    where not is_left_out
    group by state, policy_year, report, next_report
)

select
    valuations.state,
    valuations.policy_year,
    valuations.report as development,
    valuations.valuation_date,
    fsum(spans.incurred order by spans.report, spans.next_report) as incurred,
    if(
        sum(spans.with_paid) = sum(spans.claims), fsum(spans.paid order by spans.report, spans.next_report), null
    ) as paid,
    fsum(spans.limited_incurred order by spans.report, spans.next_report) as limited_incurred,
    if(
        sum(spans.with_paid) = sum(spans.claims),
        fsum(spans.limited_paid order by spans.report, spans.next_report),
        null
    ) as limited_paid,
    sum(spans.claims)::bigint as claims,
    if(sum(spans.with_status) > 0, sum(spans.open_claims), null)::bigint as open_claims,
    valuations.report = max(valuations.report) over (partition by valuations.state, valuations.policy_year) as is_latest
from valuations
inner join spans
    on
        valuations.state = spans.state
        and valuations.policy_year = spans.policy_year
        and valuations.report >= spans.report
        and (spans.next_report is null or valuations.report < spans.next_report)
group by valuations.state, valuations.policy_year, valuations.report, valuations.valuation_date
