-- One row per state, rate set, test year, class, coverage and part that the test years hold, excluded
-- classes aside. pure_premium is NULL where the set has none for the class.
-- A set that has only totals is tested against the losses of all parts together.
with tests as (
    select
        state,
        rate_set,
        test_year,
        bool_and(part = 'total') as on_total
    from tested_rates
    group by state, rate_set, test_year
),

by_loaded_class as (
    select
        tests.state,
        tests.rate_set,
        tests.test_year,
        years.class_code,
        years.coverage,
        years.industry_group,
        if(tests.on_total, 'total', years.part) as tested_part,
        max(years.payroll) as payroll,
        sum(years.losses) as actual
    from tests
    inner join class_years as years on tests.state = years.state and tests.test_year = years.policy_year
    where not years.excluded
    group by
        tests.state, tests.rate_set, tests.test_year, years.class_code, years.coverage, years.industry_group,
        tested_part, years.loaded_class
),

actuals as (
    select
        state,
        rate_set,
        test_year,
        class_code,
        coverage,
        industry_group,
        tested_part as part,
        sum(payroll) as payroll,
        sum(actual) as actual
    from by_loaded_class
    group by state, rate_set, test_year, class_code, coverage, industry_group, tested_part
)

select
    actuals.state,
    actuals.rate_set,
    actuals.test_year,
    actuals.class_code,
    actuals.coverage,
    actuals.industry_group,
    actuals.part,
    actuals.payroll,
    actuals.actual,
    rates.credibility,
    rates.pure_premium = 0 as zero_rate,
    if(
        rates.pure_premium = 0,
        $zero_rate_share * sum(actuals.payroll * rates.pure_premium) over whole_part
        / nullif(sum(actuals.payroll) filter (where rates.pure_premium is not null) over whole_part, 0),
        rates.pure_premium
    ) as pure_premium
from actuals
left join tested_rates as rates
    on
        actuals.state = rates.state
        and actuals.rate_set = rates.rate_set
        and actuals.test_year = rates.test_year
        and actuals.class_code = rates.class_code
        and actuals.part = rates.part
window whole_part as (partition by actuals.state, actuals.rate_set, actuals.test_year, actuals.part)
order by actuals.state, actuals.rate_set, actuals.test_year, actuals.class_code, actuals.coverage, actuals.part
