-- One row per state and class: its parts added together. A class with no underlying part has no current rate.
select
    state,
    class_code,
    industry_group,
    max(payroll) as payroll,
    sum(underlying) as current,
    sum(selected) as selected,
    count(underlying) between 1 and count(*) - 1 as lacks_a_part
from pure_premiums
group by state, class_code, industry_group
order by state, class_code
