-- One row per state, class and part: every column of the formula pure premium, and the selection.
-- The middle of three needs an underlying pure premium and an indication; a class without either keeps the formula.
select
    formulas.*, -- noqa: AM04
    loaded.pure_premium as underlying,
    case
        when overrides.pure_premium is not null then overrides.pure_premium
        when $middle and loaded.pure_premium > 0 and formulas.payroll > 0
            then list_sort([formulas.indicated, formulas.formula, loaded.pure_premium])[2]
        else formulas.formula
    end as selected,
    overrides.reason as override_reason,
    class_list.excluded
from formula_pure_premiums as formulas
inner join class_list on formulas.state = class_list.state and formulas.class_code = class_list.class_code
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
        and formulas.part = overrides.part
