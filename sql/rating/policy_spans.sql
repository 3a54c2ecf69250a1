-- One row per state: the months from the start of a policy year to the end of its last policy, as its claims show.
select
    state,
    greatest(quantile_disc(accident_month, 0.98) + 1, quantile_disc(policy_month, 0.98) + 12, 12) as span
from listing
where is_last and not is_left_out and not is_by_accident
group by state
