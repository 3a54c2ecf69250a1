-- One row per state, breakdown and band that has a policyholder. Each policy comes with the places of its bands.
with banded as (
    select
        state,
        current_premium,
        proposed_premium,
        change,
        unnest(['all', 'change', 'size', 'industry_group']) as breakdown,
        unnest([0, change_band, size_band, group_band]) as position
    from compared
)

select
    state,
    breakdown,
    position,
    count(*) as policyholders,
    count(*) filter (where proposed_premium <> current_premium) as affected,
    round(fsum(current_premium), 2) as current_premium,
    round(fsum(proposed_premium), 2) as proposed_premium,
    max(change) as largest_change,
    min(change) as smallest_change
from banded
group by state, breakdown, position
