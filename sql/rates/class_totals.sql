-- One row per state and class: its parts added together, and the payrolls that price its current and its selected loss
-- cost. Where classes with costs of their own are merged, `current` is their mean by payroll. A class with none is new.
with own_costs as (
    select
        state,
        class_code,
        coalesce(sum(pure_premium) filter (where part = 'total'), sum(pure_premium)) as whole
    from input_underlying
    group by state, class_code
),

part_weights as (
    select
        state,
        class_code,
        part,
        sum(weight) as weight
    from weighed_years
    group by state, class_code, part
),

members as (
    select
        state,
        class_code,
        bool_or(priced_as <> class_code) as is_merged,
        bool_and(is_total) as is_total,
        coalesce(
            sum(whole_weight * current) / nullif(sum(whole_weight), 0),
            sum(payroll * current) / nullif(sum(payroll), 0)
        ) as mean_cost,
        sum(weight * current) / nullif(sum(whole_weight * current), 0) as collected_share
    from member_costs
    group by state, class_code
),

classes as (
    select
        premiums.state,
        premiums.class_code,
        premiums.industry_group,
        max(premiums.payroll) as payroll,
        if($latest, max(part_weights.weight), max(premiums.payroll)) as whole_weight,
        min(part_weights.weight) < max(part_weights.weight) as parts_differ,
        sum(premiums.selected * part_weights.weight) / nullif(sum(premiums.selected), 0) as mean_weight,
        sum(premiums.underlying) as underlying,
        sum(premiums.selected) as selected,
        count(premiums.underlying) < count(*) as lacks_a_part
    from pure_premiums as premiums
    left join part_weights using (state, class_code, part)
    group by premiums.state, premiums.class_code, premiums.industry_group
)

select
    classes.state,
    classes.class_code,
    classes.industry_group,
    classes.payroll,
    classes.selected,
    coalesce(if(members.is_merged, members.mean_cost, null), own_costs.whole, classes.underlying) as current,
    classes.lacks_a_part and own_costs.whole is not null as lacks_a_part,
    coalesce(if(classes.parts_differ, classes.mean_weight, null), classes.whole_weight) as proposed_weight,
    -- A current total does not say how it falls on the parts, and is taken to do so as the selected one does.
    if(
        classes.parts_differ and not members.is_total,
        classes.whole_weight * coalesce(members.collected_share, 1),
        proposed_weight
    ) as current_weight
from classes
left join own_costs using (state, class_code)
left join members using (state, class_code)
order by classes.state, classes.class_code
