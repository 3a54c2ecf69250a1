-- One row per state, rate set, test year, class and part, coverages added together.
-- Each class's share of the Tweedie deviance of power 1.5. Actual and predicted pure premiums are each scaled to a
-- payroll-weighted mean of 1, which takes out the rate level. A part with no losses in a year cannot be scored.
with classes as (
    select
        state,
        rate_set,
        test_year,
        class_code,
        part,
        industry_group,
        sum(payroll) as payroll,
        greatest(sum(actual), 0) as actual,
        sum(payroll * pure_premium / 100) as expected
    from scored_years
    where pure_premium > 0 and payroll > 0
    group by state, rate_set, test_year, class_code, part, industry_group
),

scaled as (
    select
        state,
        rate_set,
        test_year,
        class_code,
        part,
        industry_group,
        payroll,
        actual,
        expected,
        payroll / sum(payroll) over whole_part as weight,
        actual / nullif(sum(actual) over whole_part, 0) / weight as actual_relativity,
        expected / sum(expected) over whole_part / weight as predicted_relativity,
        log10(
            nullif(actual, 0) / expected * sum(expected) over whole_group / nullif(sum(actual) over whole_group, 0)
        ) as x
    from classes
    window
        whole_part as (partition by state, rate_set, test_year, part),
        whole_group as (partition by state, rate_set, test_year, part, industry_group)
)

select
    state,
    rate_set,
    test_year,
    class_code,
    part,
    industry_group,
    payroll,
    actual,
    expected,
    weight,
    actual_relativity,
    predicted_relativity,
    x,
    4 * weight * (sqrt(actual_relativity) - sqrt(predicted_relativity)) ** 2 / sqrt(predicted_relativity) as deviance
from scaled
where actual_relativity is not null
