-- One row per state, part, policy year and report or age of `valuations`. A claim's amounts stand until its next row.
with spans as (
    select
        state,
        policy_year,
        report,
        next_report,
        fsum(if(indemnity_part = 'serious', indemnity, 0)) as serious,
        fsum(if(indemnity_part <> 'serious', indemnity, 0)) as other_indemnity,
        fsum(medical) as medical
    from claim_parts
    group by state, policy_year, report, next_report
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
            spans.next_report is null or valuations.report < spans.next_report,
            case parts.part
                when 'serious' then spans.serious when 'medical' then spans.medical else spans.other_indemnity
            end,
            0
        )
        order by spans.report, spans.next_report
    ) as losses
from valuations
inner join rated_parts as parts on valuations.state = parts.state
inner join spans
    on
        valuations.state = spans.state
        and valuations.policy_year = spans.policy_year
        and valuations.report >= spans.report
group by valuations.state, parts.part, valuations.policy_year, valuations.report
