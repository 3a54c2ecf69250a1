-- One row per published state and part: the average claim of the class-years that have a count.
select
    state,
    part,
    nullif(greatest(sum(losses) filter (where claims is not null), 0), 0) / nullif(sum(claims), 0) as average_claim
from levelled_experience
where list_contains($states, state)
group by state, part
