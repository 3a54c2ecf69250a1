-- One row per state, class that has risks, and cause. A class that `causes` lacks takes its shares from its claims,
-- where a cause is ratable if anyone was inspected for it. With neither, all of its losses are residue.
with classes as (
    select distinct
        state,
        class_code
    from merged_risks
    where list_contains($states, state)
),

inspected as (
    select distinct
        state,
        cause
    from input_inspections
),

offered as (
    select
        state,
        class_code,
        cause,
        losses,
        case
            when catastrophe then 'catastrophe'
            when ratable or $general then 'ratable'
            else 'residue'
        end as treatment,
        'causes' as source
    from merged_causes
    union all
    select
        claims.state,
        claims.class_code,
        coalesce(claims.cause, '(not given)') as cause,
        sum(claims.cost) as losses,
        if(count(inspected.cause) > 0, 'ratable', 'residue') as treatment,
        'claims' as source
    from latest_claims as claims
    left join inspected using (state, cause)
    group by claims.state, claims.class_code, claims.cause
    qualify max(count(claims.cause)) over (partition by claims.state, claims.class_code) > 0
    union all
    select
        state,
        class_code,
        'other' as cause,
        1 as losses,
        'residue' as treatment,
        'nothing' as source
    from classes
),

chosen as (
    select offered.* -- noqa: AM04
    from offered
    semi join classes on offered.state = classes.state and offered.class_code = classes.class_code
    where offered.losses > 0
    qualify offered.source = min(offered.source) over (partition by offered.state, offered.class_code)
)

select
    state,
    class_code,
    cause,
    losses / sum(losses) over (partition by state, class_code) as share,
    treatment,
    source
from chosen
