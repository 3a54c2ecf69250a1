-- One row per state and class: its parts added together. `current` is all that is loaded for the class, even
-- parts that the experience lacks. A class with none has that of the classes merged into it, or else is new.
with loaded as (
    select
        state,
        class_code,
        coalesce(sum(pure_premium) filter (where part = 'total'), sum(pure_premium)) as whole
    from input_underlying
    group by state, class_code
)

select
    premiums.state,
    premiums.class_code,
    premiums.industry_group,
    max(premiums.payroll) as payroll,
    coalesce(max(loaded.whole), sum(premiums.underlying)) as current,
    sum(premiums.selected) as selected,
    count(premiums.underlying) < count(*) and max(loaded.whole) is not null as lacks_a_part
from pure_premiums as premiums
left join loaded on premiums.state = loaded.state and premiums.class_code = loaded.class_code
group by premiums.state, premiums.class_code, premiums.industry_group
order by premiums.state, premiums.class_code
