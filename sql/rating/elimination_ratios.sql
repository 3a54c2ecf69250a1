-- One row per state, hazard group and deductible, and the same for all claims together.
select
    claims.state,
    if(grouping(classes.hazard_group) = 1, 'ALL', classes.hazard_group) as hazard_group,
    deductibles.deductible,
    count(*) as claims,
    sum(least(claims.cost, deductibles.deductible)) / sum(claims.cost) as elimination_ratio
from latest_claims as claims
left join input_classes as own using (state, class_code)
left join input_classes as classes
    on
        claims.state = classes.state
        and coalesce(own.merged_into, claims.class_code) = classes.class_code
        and classes.hazard_group <> 'ALL'
cross join deductibles
where claims.cost > 0
group by claims.state, deductibles.deductible, rollup (classes.hazard_group)
having grouping(classes.hazard_group) = 1 or classes.hazard_group is not null
