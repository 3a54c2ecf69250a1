-- One row per state, part and policy year that lacks a kind of factor which another year has.
with years as (
    select distinct
        state,
        policy_year
    from levelled_experience
),

kinds as (
    select distinct
        state,
        part,
        kind
    from given_factors
    where role not in ('conversion', 'unused')
)

select distinct
    years.state,
    kinds.part,
    years.policy_year
from years
inner join kinds using (state)
anti join part_factors as given
    on
        years.state = given.state
        and years.policy_year = given.policy_year
        and kinds.part = given.part
        and kinds.kind = given.kind
