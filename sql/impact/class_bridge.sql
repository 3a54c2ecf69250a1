-- One row per state, class and step that moves it, from its current rate to its proposed one. Each step has the loss
-- cost that the class has reached. A class with no current rate starts from its complement.
with states as (
    select
        state,
        coalesce(
            sum(proposed_weight * loss_cost * sign(current)) / nullif(sum(current_weight * current), 0), 1
        ) as ratio,
        -- Every class that is neither overridden nor without payroll has this level factor.
        coalesce(max(level_factor) filter (where payroll > 0 and not final), 1) as level
    from rates
    group by state
),

-- A part's credibility counts by its share of the current loss cost, or where that is not known, of the complement.
premiums as (
    select
        state,
        class_code as rated_as,
        coalesce(
            if(bool_and(coalesce(underlying, 0) > 0), sum(credibility * underlying) / sum(underlying), null),
            sum(credibility * complement) / nullif(sum(complement), 0),
            avg(credibility)
        ) as credibility,
        sum(credibility * own_experience * balance_factor) as own,
        sum(complement * balance_factor) as complement,
        sum(formula) as formula,
        sum(if(override_reason is null, selected, formula)) as selected,
        count(override_reason) > 0 as is_overridden
    from pure_premiums
    group by state, class_code
),

classes as (
    select
        rate_table.state,
        rate_table.class_code,
        rate_table.rate,
        rates.loss_cost,
        rates.capped,
        premiums.credibility,
        rates.selected * rates.level_factor as before_limits,
        coalesce(rate_table.current_cost, rate_table.current_rate * (1 - $expense_ratio)) as start_cost,
        coalesce(rate_table.current_rate, rate_table.current_cost / (1 - $expense_ratio)) as current_rate,
        coalesce(nullif(rates.current, 0), start_cost) as merged,
        states.ratio,
        states.level,
        premiums.own,
        premiums.formula,
        premiums.selected,
        premiums.is_overridden,
        rates.payroll = 0 and rates.selected = rates.current and premiums.is_overridden is not true as is_dormant,
        coalesce(
            merged * if(is_dormant, states.ratio, coalesce(1 + rates.group_change, states.ratio)),
            premiums.complement * states.level
        ) as expected
    from rate_table
    inner join rates on rate_table.state = rates.state and rate_table.rated_as = rates.class_code
    inner join states on rate_table.state = states.state
    left join premiums on rate_table.state = premiums.state and rate_table.rated_as = premiums.rated_as
    where rate_table.rate is not null
),

reached as (
    select
        *,
        unnest([
            if(start_cost is null, 'new_class', 'current'), 'merger', 'overall_change', 'industry_group',
            'own_experience', 'complement', 'selection', 'override', if(capped, 'swing_limit', 'off_balance'),
            'expenses', 'rounding'
        ]) as step,
        unnest(range(1, 12)) as place,
        unnest([
            coalesce(start_cost, expected),
            merged,
            merged * ratio,
            expected,
            if(is_dormant, null, expected * (1 - credibility) + own * level),
            if(is_dormant, null, formula * level),
            if(is_dormant, null, selected * level),
            if(is_overridden, before_limits, null),
            loss_cost,
            if($has_other_expenses, loss_cost, null),
            rate * (1 - $expense_ratio)
        ]) as cost
    from classes
),

-- Up to the step for expenses, a rate has today's expenses in it.
priced as (
    select
        state,
        class_code,
        step,
        place,
        current_rate,
        cost as loss_cost,
        if(step = 'own_experience', credibility, null) as credibility,
        case
            when step = 'rounding' then rate
            when step = 'expenses' or start_cost is null then cost / (1 - $expense_ratio)
            else cost * current_rate / start_cost
        end as reached_rate,
        coalesce(lag(reached_rate) over (partition by state, class_code order by place), 0) as earlier
    from reached
    where cost is not null
)

select
    state,
    class_code,
    step,
    loss_cost,
    credibility,
    reached_rate as rate,
    row_number() over by_class as position,
    reached_rate - coalesce(lag(reached_rate) over by_class, 0) as amount,
    if(place = 1, 0, amount) / current_rate as change
from priced
where step in ('current', 'new_class', 'rounding') or abs(reached_rate - earlier) > 1e-12 * reached_rate
window by_class as (partition by state, class_code order by place)
