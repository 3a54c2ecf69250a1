-- One row per state, part, policy year and report or age of `valuations`. A claim's amounts stand until its next row.
-- In a dated loss run, those of an open claim that will be listed again say nothing of another month's valuation.
with spans as (
    select
        state,
        policy_year,
        report,
        next_report,
        coalesce(is_open, false) and next_report is not null and not $movements as is_passing,
        fsum(if(indemnity_part = 'serious', indemnity, 0)) as serious,
        fsum(if(indemnity_part <> 'serious', indemnity, 0)) as other_indemnity,
        fsum(medical) as medical
    from claim_parts
    group by state, policy_year, report, next_report, is_passing
)

select
    valuations.state,
    parts.part,
    valuations.policy_year,
    valuations.report,
    bool_or(spans.report = valuations.report and spans.next_report = valuations.report + 1) is true as linked,
    bool_or(spans.next_report > spans.report) is true as is_revalued,
    fsum(
        if(
            (spans.next_report is null or valuations.report < spans.next_report)
            and not (spans.is_passing and valuations.is_dated and (valuations.report - spans.report) % 12 <> 0),
            case parts.part
                when 'serious' then spans.serious when 'medical' then spans.medical else spans.other_indemnity
            end,
            0
        )
        order by spans.report, spans.next_report, spans.is_passing
    ) as losses
from valuations
inner join rated_parts as parts using (state)
inner join spans
    on
        valuations.state = spans.state
        and valuations.policy_year = spans.policy_year
        and valuations.report >= spans.report
group by valuations.state, parts.part, valuations.policy_year, valuations.report
