-- One row per state, rate set, class, coverage and part that has losses in the test years.
-- Expected losses on the test years' level. A group without losses takes the level of its part.
select
    state,
    rate_set,
    class_code,
    coverage,
    part,
    actual,
    coalesce(
        expected / factor,
        expected * sum(actual) over whole_part / sum(expected) over whole_part
    ) as expected
from deviations
window whole_part as (partition by state, rate_set, part)
qualify sum(actual) over whole_part > 0
order by state, rate_set, class_code, coverage, part
