-- One row per state, basis, part, policy year and yearly report of the claims: the losses that are rated, by part, and
-- the other losses and the counts of all parts together. Losses are within any limits.
with rated as (
    select
        triangles.state,
        if(basis.amounts = 'paid', 'paid', 'reported') as basis,
        triangles.part,
        triangles.policy_year,
        triangles.report,
        triangles.age,
        triangles.limited as amount,
        triangles.linked,
        coalesce(triangles.interpolated, false) as interpolated
    from claim_triangles as triangles
    inner join claim_basis as basis using (state)
),

reports as (
    select
        rated.state,
        rated.basis,
        rated.policy_year,
        rated.report,
        rated.age,
        bool_or(rated.linked) as linked,
        max(if(rated.basis = 'paid', totals.limited_incurred, totals.limited_paid)) as other,
        max(totals.claims)::double as claims
    from rated
    inner join loss_run_triangles as totals
        on
            rated.state = totals.state
            and rated.policy_year = totals.policy_year
            and coalesce(rated.age, rated.report) = totals.development
    group by rated.state, rated.basis, rated.policy_year, rated.report, rated.age
)

select rated.* from rated -- noqa: AM04
union all
select
    state,
    if(reports.basis = 'paid', 'reported', 'paid') as basis,
    'total' as part,
    policy_year,
    report,
    age,
    other as amount,
    linked,
    false as interpolated
from reports
qualify count(other) over (partition by state) = count(*) over (partition by state)
union all
select
    state,
    'count' as basis,
    'total' as part,
    policy_year,
    report,
    age,
    claims as amount,
    linked,
    false as interpolated
from reports
