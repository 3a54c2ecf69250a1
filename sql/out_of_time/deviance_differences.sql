-- One row per state, pair of rate sets, part and class: its deviance under each set, as a mean over the test years.
with years as (
    select
        state,
        part,
        count(distinct test_year) as test_years
    from class_deviances
    group by state, part
)

select
    one.state,
    pairs.rate_set_1,
    pairs.rate_set_2,
    one.part,
    one.class_code,
    sum(one.deviance / years.test_years) as deviance_1,
    sum(other.deviance / years.test_years) as deviance_2,
    sum(one.payroll / years.test_years) as payroll
from pairs
inner join class_deviances as one on pairs.rate_set_1 = one.rate_set
inner join class_deviances as other
    on
        pairs.rate_set_2 = other.rate_set
        and one.state = other.state
        and one.test_year = other.test_year
        and one.class_code = other.class_code
        and one.part = other.part
inner join years on one.state = years.state and one.part = years.part
group by one.state, pairs.rate_set_1, pairs.rate_set_2, one.part, one.class_code
order by one.state, pairs.rate_set_1, pairs.rate_set_2, one.part, one.class_code
