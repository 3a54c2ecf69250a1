-- One row per state, rate set, class, coverage and part that has a pure premium and payroll to test it on.
-- Several test years are added together, which lessens the share of chance in x (Peters 1941, section D).
select
    state,
    rate_set,
    class_code,
    coverage,
    part,
    industry_group,
    arg_max(credibility, test_year) as credibility,
    sum(payroll) as payroll,
    sum(actual) as actual,
    sum(payroll * pure_premium / 100) as expected,
    bool_or(zero_rate) as zero_rate
from scored_years
where pure_premium > 0
group by state, rate_set, class_code, coverage, part, industry_group
having expected > 0
