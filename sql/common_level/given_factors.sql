-- A view of the input factors, each with its role.
select
    factors.state,
    factors.policy_year,
    factors.part,
    factors.kind,
    factors.factor,
    roles.role
from part_factors as factors
inner join factor_roles as roles
    on factors.state = roles.state and factors.part = roles.part and factors.kind = roles.kind
order by factors.state, factors.policy_year, factors.part, factors.kind
