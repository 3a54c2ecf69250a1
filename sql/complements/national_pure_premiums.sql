-- One row per state, class and part that has a national pure premium above zero.
-- Loaded ones serve where the state has any for the part. Otherwise they are built from every state's
-- experience on the basic level (Peters 1941, section B). A class with payroll in no other state has none, as it would
-- be its own complement.
with loaded as (
    select
        state,
        class_code,
        part,
        pure_premium
    from loaded_pure_premiums
    where source = 'national'
),

-- A year with no fitted factor had no losses at all, and says nothing of relativities.
converted as (
    select
        experience.state,
        experience.class_code,
        experience.part,
        sum(if(conversion.factor is null, 0, experience.payroll)) as payroll,
        sum(experience.losses * coalesce(conversion.factor, 0)) as losses
    from levelled_experience as experience
    inner join conversion_factors as conversion using (state, part, policy_year)
    group by experience.state, experience.class_code, experience.part
),

pooled as (
    select
        state,
        class_code,
        part,
        sum(payroll) over other_states as payroll_elsewhere,
        if($exclude_own_state, sum(payroll) over other_states, sum(payroll) over all_states) as payroll,
        if($exclude_own_state, sum(losses) over other_states, sum(losses) over all_states) as losses
    from converted
    window
        all_states as (partition by class_code, part),
        other_states as (
            partition by class_code, part order by state
            rows between unbounded preceding and unbounded following exclude current row
        )
)

select
    state,
    class_code,
    part,
    pure_premium as national,
    'loaded' as basis
from loaded
where pure_premium > 0
union all
select
    pooled.state,
    pooled.class_code,
    pooled.part,
    100 * pooled.losses / pooled.payroll as national,
    'built' as basis
from pooled
anti join loaded on pooled.state = loaded.state and pooled.part = loaded.part
where pooled.payroll_elsewhere > 0 and pooled.losses > 0
