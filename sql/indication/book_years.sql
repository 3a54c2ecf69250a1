-- One row per state, part and year of `every_year`, which has the columns of class_years: all classes' losses, and
-- their payroll at the current loss costs. Each part of a cost is collected on that part's own payroll.
with payrolls as (
    select
        state,
        class_code,
        loaded_class,
        policy_year,
        part,
        sum(payroll) as payroll,
        bool_or(exposure_base in ('hours', 'persons')) as is_counted
    from every_year
    group by state, class_code, loaded_class, policy_year, part
),

-- A merged class with no cost of its own is taken to pay that of its new class already.
members as (
    select
        payrolls.state,
        payrolls.loaded_class,
        payrolls.policy_year,
        max(payrolls.payroll) as payroll,
        bool_or(payrolls.is_counted) as is_counted,
        coalesce(any_value(own.class_code), any_value(payrolls.class_code)) as priced_as
    from payrolls
    left join current_costs as own on payrolls.state = own.state and payrolls.loaded_class = own.class_code
    group by payrolls.state, payrolls.loaded_class, payrolls.policy_year
),

priced as (
    select
        members.state,
        members.loaded_class,
        members.policy_year,
        members.payroll,
        members.is_counted,
        sum(current_costs.pure_premium) > 0 as has_cost,
        coalesce(sum(current_costs.pure_premium * coalesce(own.payroll, members.payroll)) / 100, 0) as premium
    from members
    left join current_costs on members.state = current_costs.state and members.priced_as = current_costs.class_code
    left join payrolls as own
        on
            members.state = own.state
            and members.loaded_class = own.loaded_class
            and members.policy_year = own.policy_year
            and current_costs.part = own.part
    group by members.state, members.loaded_class, members.policy_year, members.payroll, members.is_counted
),

premiums as (
    select
        state,
        policy_year,
        sum(premium) as loss_cost_premium,
        coalesce(sum(payroll) filter (where has_cost is not true) / nullif(sum(payroll), 0), 0) as unpriced_share,
        coalesce(sum(premium) filter (where is_counted) / nullif(sum(premium), 0), 0) as counted_share
    from priced
    group by state, policy_year
),

amounts as (
    select
        years.*, -- noqa: AM04
        priced.has_cost is true as has_cost,
        years.losses - coalesce(years.excess_losses, 0) as limited
    from every_year as years
    inner join priced using (state, loaded_class, policy_year)
),

losses as (
    select
        state,
        part,
        policy_year,
        sum(losses) as losses,
        sum(if(has_cost, losses, 0)) as priced_losses,
        sum(if(has_cost or not list_contains($on_payroll, state), limited, 0)) as limited_losses,
        if(count(claims) = count(*), sum(claims), null) as claims
    from amounts
    group by state, part, policy_year
)

select * -- noqa: AM04,RF02
from losses
inner join premiums using (state, policy_year)
order by losses.state, losses.part, losses.policy_year
