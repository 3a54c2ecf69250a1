-- A view, with one row per row of class_years in the experience period: the factor that brings its payroll to the
-- common level. Hours and persons do not rise with wages.
select
    years.*, -- noqa: AM04
    if(years.exposure_base in ('hours', 'persons'), factors.count_factor, factors.payroll_factor) as payroll_factor
from class_years as years
inner join year_factors as factors using (state, part, policy_year)
