-- One row per state and part.
-- Standards are equivalent where losses concentrate equally about their expectation (Peters 1941, section E(d)).
-- Peters derives the medical standard from the non-serious one, so that one is held as it is.
with in_use as (
    select
        chance.state,
        chance.part,
        chance.mowbray_standard,
        max(report.standard) as standard
    from chance_variances as chance
    inner join credibility_report as report using (state, part)
    group by chance.state, chance.part, chance.mowbray_standard
),

tolerances as (
    select
        state,
        part,
        mowbray_standard,
        standard,
        $tolerance * sqrt(mowbray_standard / standard) as tolerance
    from in_use
)

select
    state,
    part,
    standard,
    tolerance,
    mowbray_standard,
    coalesce(
        min(tolerance) filter (where part = 'non_serious') over whole_state, min(tolerance) over whole_state, $tolerance
    ) as equivalent_tolerance,
    mowbray_standard * pow($tolerance / equivalent_tolerance, 2) as equivalent_standard
from tolerances
window whole_state as (partition by state)
