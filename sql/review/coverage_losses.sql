-- One row per state, class and coverage, for the classes that have losses, and payroll under several coverages in the
-- period. `expected` is the coverage's share of the levelled losses of the class, by payroll. Chance gives
-- actual - expected a variance of H x `spread`.
with years as (
    select
        years.state,
        years.class_code,
        years.coverage,
        years.part,
        sum(years.payroll * years.payroll_factor) as payroll,
        sum(years.losses * factors.loaded_factor * factors.development * factors.trend) as losses
    from factored_years as years
    inner join year_factors as factors using (state, part, policy_year)
    where years.payroll > 0
    group by years.state, years.class_code, years.coverage, years.part
),

shares as (
    select
        state,
        class_code,
        coverage,
        losses,
        payroll / sum(payroll) over whole_class as share,
        greatest(sum(losses) over whole_class, 0) as class_losses
    from years
    window whole_class as (partition by state, class_code, part)
)

select
    state,
    class_code,
    coverage,
    sum(losses) as actual,
    sum(share * class_losses) as expected,
    sum(share * (1 - share) * class_losses) as spread
from shares
group by state, class_code, coverage
having spread > 0
order by state, class_code, coverage
