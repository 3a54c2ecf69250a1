-- One row per state, rate set, industry group, coverage and part.
-- Only relativities are on trial, so actual losses are scaled to the expected total (Peters 1941, section D).
select
    state,
    rate_set,
    industry_group,
    coverage,
    part,
    sum(actual) as actual,
    sum(expected) as expected,
    if(sum(actual) > 0, sum(expected) / sum(actual), null) as factor
from tested_experience
group by state, rate_set, industry_group, coverage, part
