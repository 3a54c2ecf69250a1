-- One row per state, rate set, class, coverage and part that has losses in the test years.
-- Expected losses on the test years' level. A group without losses takes the level of its part.
with levels as (
    select
        state,
        rate_set,
        class_code,
        coverage,
        part,
        actual,
        coalesce(
            expected / factor, expected * sum(actual) over whole_part / sum(expected) over whole_part
        ) as adjusted,
        sum(actual) over whole_part as part_losses
    from deviations
    window whole_part as (partition by state, rate_set, part)
)

select
    state,
    rate_set,
    class_code,
    coverage,
    part,
    actual,
    adjusted as expected
from levels
where part_losses > 0
order by state, rate_set, class_code, coverage, part
