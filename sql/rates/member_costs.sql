-- A view, with one row per state and input class: the class that it is rated as, its current loss cost, and the payroll
-- on which that is collected. The cost is all that is input for the class, even parts that the experience lacks.
-- Each part is collected on its own payroll, so `weight` is the mean of the parts' payrolls by their current costs.
with payrolls as (
    select
        state,
        class_code,
        loaded_class,
        part,
        sum(weight) as weight,
        sum(payroll) as payroll
    from weighed_years
    group by state, class_code, loaded_class, part
),

members as (
    select
        state,
        class_code,
        loaded_class,
        max(weight) as weight,
        max(payroll) as payroll
    from payrolls
    group by state, class_code, loaded_class
),

costed as (
    select distinct
        state,
        class_code
    from current_costs
),

-- A merged class with no cost of its own is taken to pay that of its new class already.
priced as (
    select
        members.*, -- noqa: AM04
        if(own.class_code is null, members.class_code, members.loaded_class) as priced_as
    from members
    left join costed as own on members.state = own.state and members.loaded_class = own.class_code
)

select
    priced.state,
    priced.class_code,
    priced.loaded_class,
    priced.priced_as,
    priced.payroll,
    priced.weight as whole_weight,
    sum(current_costs.pure_premium) as current,
    bool_and(current_costs.part = 'total') as is_total,
    coalesce(
        sum(current_costs.pure_premium * coalesce(payrolls.weight, priced.weight))
        / nullif(sum(current_costs.pure_premium), 0),
        priced.weight
    ) as weight
from priced
inner join current_costs on priced.state = current_costs.state and priced.priced_as = current_costs.class_code
left join payrolls
    on
        priced.state = payrolls.state
        and priced.loaded_class = payrolls.loaded_class
        and current_costs.part = payrolls.part
group by priced.state, priced.class_code, priced.loaded_class, priced.priced_as, priced.payroll, priced.weight
