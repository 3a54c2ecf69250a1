-- One row per state, list and claim: the first ten of each list, as of each year's last full valuation.
with latest as (
    select
        state,
        policy_year,
        development,
        not bool_and(is_latest) over (partition by state) as has_earlier
    from loss_run_triangles
    qualify is_latest
),

standing as (
    select
        listing.state,
        listing.policy_year,
        listing.claim_id,
        listing.class_code,
        listing.status,
        listing.indemnity + listing.medical as incurred,
        listing.paid_indemnity + listing.paid_medical as paid,
        listing.movement,
        listing.is_reopened,
        listing.is_open,
        listing.report = latest.development as is_current,
        coalesce(listing.next_report > latest.development, true) as is_counted,
        latest.has_earlier
    from listing
    inner join latest using (state, policy_year)
    where
        not listing.is_left_out
        and listing.report <= latest.development
        and (listing.is_last or listing.next_report > latest.development)
),

listed as (
    select
        standing.*, -- noqa: AM04
        topics.topic,
        if(topics.topic = 'movement', abs(standing.movement), standing.incurred) as size
    from standing
    cross join (values ('largest'), ('movement'), ('reopened'), ('vanished')) as topics (topic)
    where
        case topics.topic
            when 'largest' then standing.is_counted and standing.incurred > 0
            when 'movement' then standing.is_current and standing.has_earlier and standing.movement <> 0
            when 'reopened' then standing.is_reopened and standing.is_counted
            else not standing.is_current and standing.is_open and standing.incurred > 0 and not $movements
        end
),

firsts as (
    select
        state,
        topic,
        min_by(listed, (-size, claim_id, policy_year), 10) as claims
    from listed
    group by state, topic
)

select
    generate_subscripts(claims, 1) as position, -- noqa: RF04
    unnest(claims, recursive := true) -- noqa: AL03
from firsts
