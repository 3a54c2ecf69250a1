-- One row per state, part and policy year, for the parts whose national pure premiums must be built:
-- those that two or more states have, and that some state has no loaded national pure premiums for.
-- The factor is NULL where none is loaded.
with cells as (
    select distinct
        state,
        part,
        policy_year
    from levelled_experience
),

supplied as (
    select distinct
        state,
        part
    from loaded_pure_premiums
    where source = 'national'
),

to_build as (
    select cells.part
    from cells
    left join supplied using (state, part)
    group by cells.part
    having count(distinct cells.state) > 1 and bool_or(supplied.state is null)
),

given as (
    select
        state,
        part,
        policy_year,
        product(factor) as factor
    from given_factors
    where role = 'conversion'
    group by state, part, policy_year
)

select
    cells.state,
    cells.part,
    cells.policy_year,
    given.factor
from cells
inner join to_build using (part)
left join given
    on
        cells.state = given.state
        and cells.part = given.part
        and cells.policy_year = given.policy_year
order by cells.state, cells.part, cells.policy_year
