-- One row per published state and policy: its premiums up to the standard one (Werner and Modlin 2010, chapter 15).
-- A total is NULL if any class in which the policy has exposure lacks that figure. A rate of 0 is no rate.
-- `options` has the factors from manual to subject premium, for each set of limits, waiver and deductible.
-- A non-ratable element repeats the payroll of its class, and is not modified.
with marked as (
    select
        *, -- noqa: AM04
        class_code in ('0763', '0766', '0771', '0773', '0774', '0775', '0776', '0779', '0799', '7445', '7453')
        and count(*) over (partition by state, risk_id, company, payroll) > 1 as is_element
    from policy_lines
),

lines as (
    select
        policies.state,
        policies.risk_id,
        policies.company,
        policies.class_code,
        rate_table.industry_group,
        policies.modifications_differ,
        policies.is_unclear,
        policies.payroll / 100 as units,
        if(policies.is_element, 1, policies.modification * policies.schedule_factor) as factor,
        if(rate_table.exposure_base = 'payroll' and not policies.is_element, units, 0) as payroll_units,
        options.current_factor,
        options.proposed_factor,
        rate_table.current_minimum,
        rate_table.minimum_premium,
        rate_table.current_cost,
        rate_table.loss_cost,
        rate_table.current_rate,
        nullif(rate_table.rate, 0) as proposed_rate,
        units * factor * (proposed_rate - rate_table.current_rate) as moved
    from marked as policies
    inner join rate_table on policies.state = rate_table.state and policies.class_code = rate_table.class_code
    inner join options
        on
            policies.limits is not distinct from options.limits
            and policies.waiver is not distinct from options.waiver
            and policies.deductible is not distinct from options.deductible
    order by policies.state, policies.risk_id, policies.company, policies.class_code
)

select
    state,
    risk_id,
    company,
    sum(payroll_units) as payroll_units,
    max(current_minimum) as current_minimum,
    max(minimum_premium) as proposed_minimum,
    arg_max(class_code, coalesce(units * coalesce(proposed_rate, current_rate), -1)) as class_code,
    arg_max(industry_group, coalesce(units * coalesce(proposed_rate, current_rate), -1)) as industry_group,
    if(count(current_cost) = count(*), sum(units * current_cost), null) as current_cost,
    if(count(proposed_rate) = count(*), sum(units * loss_cost), null) as proposed_cost,
    if(count(current_rate) = count(*), sum(units * current_rate), null) as current_manual,
    if(count(proposed_rate) = count(*), sum(units * proposed_rate), null) as proposed_manual,
    sum(units * current_rate * current_factor) + 0 * current_manual as current_subject,
    sum(units * proposed_rate * proposed_factor) + 0 * proposed_manual as proposed_subject,
    sum(units * current_rate * current_factor * factor) + 0 * current_manual as current_standard,
    sum(units * proposed_rate * proposed_factor * factor) + 0 * proposed_manual as proposed_standard,
    case
        when count(moved) < count(*) then null
        when sum(moved) > 0 then arg_max(class_code, moved)
        when sum(moved) < 0 then arg_min(class_code, moved)
    end as cause,
    arg_max(class_code, proposed_rate is null) filter (where moved is null) as unrated_class,
    coalesce(bool_or(modifications_differ), false) as modifications_differ,
    coalesce(bool_or(is_unclear), false) as is_unclear
from lines
group by state, risk_id, company
