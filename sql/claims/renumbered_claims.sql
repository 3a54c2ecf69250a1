-- One row per claim that is first listed at a report from which a like one has gone, with the number of that one.
-- Like claims have the same class and accident date, and are paired in order of size, the open ones first. At the
-- valuations in `replaced`, any claim may have been renumbered, and at the others only an open one.
with reports as (
    select
        state,
        policy_year,
        report,
        lead(report) over by_age as next_of_year,
        lead(any_value(valuation)) over by_age as gone_at
    from listing
    where not is_left_out
    group by state, policy_year, report
    window by_age as (partition by state, policy_year order by report)
),

gone as (
    select
        listing.state,
        listing.policy_year,
        reports.next_of_year as report,
        listing.class_code,
        listing.accident_date,
        listing.claim,
        row_number() over (alike order by listing.is_open desc, listing.loaded desc, listing.claim asc) as place,
        count(*) over alike as claims
    from listing
    inner join reports using (state, policy_year, report)
    left join replaced on listing.state = replaced.state and reports.gone_at = replaced.gone_at
    where
        listing.is_last and not listing.is_left_out and reports.gone_at is not null
        and (replaced.state is not null or (listing.is_open and listing.accident_date is not null))
    window
        alike as (
            partition by listing.state, listing.policy_year, listing.report, listing.class_code, listing.accident_date
        )
),

arrived as (
    select
        state,
        policy_year,
        report,
        class_code,
        accident_date,
        claim,
        row_number() over (alike order by loaded desc, claim asc) as place,
        count(*) over alike as claims
    from listing
    where is_new and not is_left_out
    window alike as (partition by state, policy_year, report, class_code, accident_date)
)

select
    arrived.state,
    arrived.policy_year,
    arrived.claim,
    gone.claim as first_number
from arrived
inner join gone using (state, policy_year, report, class_code, place)
where
    arrived.accident_date is not distinct from gone.accident_date
    -- Without a date, only a class that is listed again in full can be paired.
    and (arrived.accident_date is not null or arrived.claims >= gone.claims)
order by arrived.state, arrived.policy_year, arrived.report, arrived.claim
