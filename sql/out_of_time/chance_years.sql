-- One row per state, tested part, class and policy year up to the state's last test year, excluded classes aside.
-- Losses are as loaded. Where the test is on totals, so is this.
with tests as (
    select
        state,
        bool_and(part = 'total') as on_total,
        list(distinct test_year) as test_years
    from tested_rates
    group by state
),

by_part as (
    select
        years.state,
        if(tests.on_total, 'total', years.part) as tested_part,
        years.class_code,
        years.policy_year,
        list_contains(tests.test_years, years.policy_year) as tested,
        sum(years.payroll) as payroll,
        sum(years.losses) as losses,
        if(count(years.claims) = count(*), sum(years.claims), null) as claims
    from class_years as years
    inner join tests on years.state = tests.state and years.policy_year <= list_max(tests.test_years)
    where not years.excluded
    group by years.state, tested_part, years.class_code, years.policy_year, tested, years.part
)

select
    state,
    tested_part as part,
    class_code,
    policy_year,
    tested,
    max(payroll) as payroll,
    sum(losses) as losses,
    if(count(claims) = count(*), sum(claims), null) as claims
from by_part
group by state, tested_part, class_code, policy_year, tested
order by state, tested_part, class_code, policy_year
