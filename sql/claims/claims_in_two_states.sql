-- One row per state that shares claims with another: the same number, with the same accident date.
with standing as (
    select
        state,
        indemnity + medical as losses
    from listing
    where is_last and accident_date is not null and not is_left_out
    qualify min(state) over (partition by claim, accident_date) <> max(state) over (partition by claim, accident_date)
)

select
    state,
    count(*) as claims,
    fsum(losses) as money
from standing
group by state
order by state
