-- One row per state and policy year of the listing. The first columns come from the listing itself, and the rest from
-- the levelled experience, so that the two can disagree.
with used as (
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
    inner join year_factors as factors using (state, part, policy_year)
    inner join experience_sources as sources using (state, policy_year)
    where sources.source = 'claims'
    group by years.state, years.policy_year
)

select
    listed.state,
    listed.policy_year,
    listed.loaded,
    coalesce(listed.gross, 0) - listed.loaded as not_standing,
    -- The same amounts, added in two orders, may differ in their last digit.
    if(abs(not_standing) < 1e-14 * abs(listed.loaded), 0, not_standing) as earlier_reports,
    -- This follows from what should be rated, so that a year which a stage has lost does not pass for one not used.
    coalesce(sources.source = 'claims', false) and listed.policy_year between $first_year and $through as is_rated,
    0 - if(is_rated, 0, coalesce(listed.gross, 0)) as not_used,
    if(is_rated, coalesce(listed.expenses, 0), 0) as expenses,
    0 - if(is_rated, coalesce(listed.recoveries, 0), 0) as recoveries,
    0 - if(is_rated, coalesce(listed.unpaid, 0), 0) as unpaid,
    0 - coalesce(used.excess, 0) as excess,
    coalesce(used.spread_back, 0) as spread_back,
    coalesce(used.by_factors, 0) as factors,
    coalesce(used.by_development, 0) as development,
    coalesce(used.by_trend, 0) as trend,
    coalesce(used.levelled, 0) as levelled,
    listed.largest_claim
from listed_amounts as listed
left join experience_sources as sources using (state, policy_year)
left join used using (state, policy_year)
