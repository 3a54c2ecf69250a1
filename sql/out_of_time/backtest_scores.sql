-- One row per state, method, test year and part.
with scores as (
    select
        state,
        rate_set as method,
        test_year,
        part,
        count(*) as classes,
        sum(payroll) as payroll,
        sum(deviance) as deviance,
        var_pop(x) as variance_of_x,
        sum(weight * (actual_relativity - predicted_relativity) ** 2) as squared_error
    from class_deviances
    group by state, rate_set, test_year, part
),

lifts as (
    select
        state,
        method,
        test_year,
        part,
        list(actual_relativity order by quintile) as fifths
    from backtest_lift
    group by state, method, test_year, part
)

select
    scores.state,
    scores.method,
    scores.test_year,
    scores.part,
    scores.classes,
    scores.payroll,
    scores.deviance,
    scores.variance_of_x,
    scores.squared_error,
    lifts.fifths[1] as lift_1,
    lifts.fifths[2] as lift_2,
    lifts.fifths[3] as lift_3,
    lifts.fifths[4] as lift_4,
    lifts.fifths[5] as lift_5,
    lifts.fifths[5] - lifts.fifths[1] as lift
from scores
inner join lifts using (state, method, test_year, part)
