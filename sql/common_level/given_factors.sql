-- A view of the input factors, each with its role.
select
    factors.state,
    factors.policy_year,
    factors.part,
    factors.kind,
    factors.factor,
    roles.role
from part_factors as factors
inner join factor_roles as roles using (state, part, kind)
order by factors.state, factors.policy_year, factors.part, factors.kind
