-- One row per state, rate set, test year, class, coverage and part that the test years hold, excluded
-- classes aside. pure_premium is NULL where any of the sets has none for the class, since adjustment factors
-- from different classes would make equal rates differ. A merged class is priced at its own rate if it has one.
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
        years.loaded_class,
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

priced as (
    select
        members.state,
        members.rate_set,
        members.test_year,
        members.class_code,
        members.coverage,
        members.industry_group,
        members.tested_part as part,
        members.payroll,
        members.actual,
        coalesce(own.pure_premium, rated.pure_premium) as pure_premium,
        coalesce(rated.credibility, own.credibility) as credibility
    from by_loaded_class as members
    left join tested_rates as own
        on
            members.state = own.state
            and members.rate_set = own.rate_set
            and members.test_year = own.test_year
            and members.loaded_class = own.class_code
            and members.tested_part = own.part
    left join tested_rates as rated
        on
            members.state = rated.state
            and members.rate_set = rated.rate_set
            and members.test_year = rated.test_year
            and members.class_code = rated.class_code
            and members.tested_part = rated.part
),

classes as (
    select
        state,
        rate_set,
        test_year,
        class_code,
        coverage,
        industry_group,
        part,
        sum(payroll) as payroll,
        sum(actual) as actual,
        max(credibility) as credibility,
        count(pure_premium) < count(*) as unrated,
        case
            when bool_or(unrated) over (partition by state, test_year, class_code, coverage, part) then null
            when count(*) = 1 or sum(payroll) = 0 then max(pure_premium)
            else sum(payroll * pure_premium) / sum(payroll)
        end as offered
    from priced
    group by state, rate_set, test_year, class_code, coverage, industry_group, part
)

select
    state,
    rate_set,
    test_year,
    class_code,
    coverage,
    industry_group,
    part,
    payroll,
    actual,
    credibility,
    unrated,
    offered = 0 as zero_rate,
    if(
        offered = 0,
        $zero_rate_share * sum(payroll * offered) over whole_part
        / nullif(sum(payroll) filter (where offered is not null) over whole_part, 0),
        offered
    ) as pure_premium
from classes
window whole_part as (partition by state, rate_set, test_year, part)
order by state, rate_set, test_year, class_code, coverage, part
