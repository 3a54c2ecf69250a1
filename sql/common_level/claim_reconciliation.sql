-- One row per state and policy year of the listing. The first columns come from the listing itself, and the rest from
-- the levelled experience, so that the two can disagree.
with listed as (
    select
        state,
        policy_year,
        fsum(indemnity + medical) as loaded,
        max(abs(indemnity) + abs(medical)) as largest_claim
    from listing
    group by state, policy_year
),

replaced as (
    select
        state,
        policy_year,
        fsum(if(next_report is null and not is_set_aside, 0, indemnity + medical)) as earlier
    from full_reports
    group by state, policy_year
),

used as (
    select
        years.state,
        years.policy_year,
        sum(years.excess_losses) as excess,
        sum(years.spread_losses) as spread_back,
        sum(years.losses / years.loss_factor * (factors.loaded_factor - 1)) as by_factors,
        sum(years.losses / factors.development / factors.trend * (factors.development - 1)) as by_development,
        sum(years.losses / factors.trend * (factors.trend - 1)) as by_trend,
        sum(years.losses) as levelled
    from levelled_experience as years
    inner join year_factors as factors
        on years.state = factors.state and years.part = factors.part and years.policy_year = factors.policy_year
    inner join experience_sources as sources on years.state = sources.state and years.policy_year = sources.policy_year
    where sources.source = 'claims'
    group by years.state, years.policy_year
)

select
    listed.state,
    listed.policy_year,
    listed.loaded,
    0 - replaced.earlier as earlier_reports,
    -- This follows from what should be rated, so that a year which a stage has lost does not pass for one not used.
    if(
        sources.source = 'claims' and listed.policy_year between $first_year and $through,
        0,
        replaced.earlier - listed.loaded
    ) as not_used,
    0 - coalesce(used.excess, 0) as excess,
    coalesce(used.spread_back, 0) as spread_back,
    coalesce(used.by_factors, 0) as factors,
    coalesce(used.by_development, 0) as development,
    coalesce(used.by_trend, 0) as trend,
    coalesce(used.levelled, 0) as levelled,
    listed.largest_claim
from listed
inner join replaced on listed.state = replaced.state and listed.policy_year = replaced.policy_year
inner join experience_sources as sources on listed.state = sources.state and listed.policy_year = sources.policy_year
left join used on listed.state = used.state and listed.policy_year = used.policy_year
