-- One row per state, class and part.
-- The tolerance falls with the square root of the exposure (Mowbray 1914, equation 7).
with classes as (
    select
        premiums.state,
        premiums.class_code,
        premiums.part,
        premiums.payroll,
        premiums.payroll * premiums.formula / 100 as formula_losses,
        chance.average_claim,
        chance.mowbray_standard,
        100 * chance.mowbray_standard / nullif(premiums.formula, 0) as payroll_needed
    from pure_premiums as premiums
    inner join chance_variances as chance using (state, part)
)

select
    state,
    class_code,
    part,
    payroll,
    formula_losses,
    formula_losses / average_claim as expected_claims,
    $tolerance * sqrt($claims_needed / nullif(expected_claims, 0)) as count_tolerance,
    $tolerance * sqrt(mowbray_standard / nullif(formula_losses, 0)) as tolerance,
    payroll_needed,
    payroll >= payroll_needed as dependable
from classes
