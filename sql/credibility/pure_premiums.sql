-- One row per state, class and part: every column of the formula pure premium, and the selection.
-- An override of the total is split over the parts as the formula is, or evenly where that is 0.
-- The middle of three needs an underlying pure premium and an indication; a class without either keeps the formula.
select
    formulas.*, -- noqa: AM04
    loaded.pure_premium as underlying,
    case
        when overrides.part = formulas.part then overrides.pure_premium
        when overrides.part = 'total'
            then overrides.pure_premium * coalesce(
                formulas.formula / nullif(sum(formulas.formula) over whole_class, 0), 1 / count(*) over whole_class
            )
        when $middle and loaded.pure_premium > 0 and formulas.payroll > 0
            then list_sort([formulas.indicated, formulas.formula, loaded.pure_premium])[2]
        else formulas.formula
    end as selected,
    overrides.reason as override_reason,
    class_list.excluded
from formula_pure_premiums as formulas
inner join class_list using (state, class_code)
left join loaded_pure_premiums as loaded
    on
        formulas.state = loaded.state
        and formulas.class_code = loaded.class_code
        and formulas.part = loaded.part
        and loaded.source = 'underlying'
left join input_overrides as overrides
    on
        formulas.state = overrides.state
        and formulas.class_code = overrides.class_code
        and overrides.part in (formulas.part, 'total')
window whole_class as (partition by formulas.state, formulas.class_code)
