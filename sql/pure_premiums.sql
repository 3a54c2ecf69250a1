-- One row per state, class and part: every column of the formula pure premium, and the selection.
select
    formulas.*, -- noqa: AM04
    coalesce(overrides.pure_premium, formulas.formula) as selected,
    overrides.reason as override_reason,
    class_list.excluded
from formula_pure_premiums as formulas
inner join class_list on formulas.state = class_list.state and formulas.class_code = class_list.class_code
left join input_overrides as overrides
    on
        formulas.state = overrides.state
        and formulas.class_code = overrides.class_code
        and formulas.part = overrides.part
