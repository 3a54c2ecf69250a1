-- One row per state, class and part, under one rate set, coverages added together.
select
    state,
    rate_set,
    class_code,
    part,
    sum(actual) as actual,
    sum(expected) as expected,
    sum(expected_claims) as expected_claims,
    max(cv) as cv,
    greatest(sum(actual), 0) / sum(expected) as ratio
from expected_claims
where rate_set = $rate_set_1
group by state, rate_set, class_code, part
order by state, class_code, part
