-- A view, with one row per row of class_years in the experience period: its payroll on the common level, and the
-- `weight` that this has in the overall change. Under rates.weights = "latest", only a state's last year has any.
select
    years.state,
    years.class_code,
    years.loaded_class,
    years.part,
    years.payroll * years.payroll_factor as payroll,
    if(
        $latest and years.policy_year < max(years.policy_year) filter (where years.payroll > 0) over whole_state,
        0,
        years.payroll * years.payroll_factor
    ) as weight
from factored_years as years
window whole_state as (partition by years.state)
