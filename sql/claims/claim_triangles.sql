-- One row per state, part, policy year and report or age of `valuations`. A claim's amounts stand until its next row.
-- In a dated loss run, those of an open claim that will be listed again say nothing of another month's valuation.
-- `limited` is within the limits, of which that of an accident goes by the claims that are listed at the same report.
with accidents as (
    select
        state,
        policy_year,
        report,
        accident,
        least($accident_limit / nullif(sum(least(greatest(indemnity + medical, 0), $claim_limit)), 0), 1) as share
    from claim_parts
    where accident is not null and isfinite($accident_limit)
    group by state, policy_year, report, accident
),

claims as (
    select
        claim_parts.*, -- noqa: AM04
        claim_parts.indemnity + claim_parts.medical as whole,
        if(whole > $claim_limit, $claim_limit / whole, 1) * coalesce(accidents.share, 1) as kept
    from claim_parts
    left join accidents using (state, policy_year, report, accident)
),

spans as (
    select
        state,
        policy_year,
        report,
        next_report,
        coalesce(is_open, false) and next_report is not null and not $movements as is_passing,
        fsum(if(indemnity_part = 'serious', indemnity, 0)) as serious,
        fsum(if(indemnity_part <> 'serious', indemnity, 0)) as other_indemnity,
        fsum(medical) as medical,
        kept
    from claims
    group by state, policy_year, report, next_report, is_passing, kept
),

cells as (
    select
        valuations.state,
        parts.part,
        valuations.policy_year,
        valuations.report,
        spans.report as since,
        spans.next_report,
        spans.is_passing,
        spans.kept,
        if(
            (spans.next_report is null or valuations.report < spans.next_report)
            and not (spans.is_passing and valuations.is_dated and (valuations.report - spans.report) % 12 <> 0),
            case parts.part
                when 'serious' then spans.serious when 'medical' then spans.medical else spans.other_indemnity
            end,
            0
        ) as amount
    from valuations
    inner join rated_parts as parts using (state)
    inner join spans
        on
            valuations.state = spans.state
            and valuations.policy_year = spans.policy_year
            and valuations.report >= spans.report
)

select
    state,
    part,
    policy_year,
    report,
    bool_or(since = report and next_report = report + 1) is true as linked,
    bool_or(next_report > since) is true as is_revalued,
    fsum(amount order by since, next_report, is_passing, kept) as losses,
    fsum(amount * kept order by since, next_report, is_passing, kept) as limited
from cells
group by state, part, policy_year, report
