-- One row per state and class that a published revision has overridden since its override was last set: the last year
-- of experience that the actuary had before them for it, and the first such run. This reads the warehouse.
with revisions as (
    select
        runs.run_id,
        runs.started_at,
        runs.through,
        publications.state
    from audit.runs as runs
    inner join audit.publications as publications using (run_id)
    where publications.output_table = 'rates'
),

settings as (
    select
        history.state,
        history.class_code,
        history.changed_at
    from audit.override_history as history
    inner join audit.loads as loads using (load_id)
    where history.action = 'set' and loads.unloaded_at is null
),

uses as (
    select
        premiums.state,
        premiums.class_code,
        revisions.run_id,
        revisions.through,
        revisions.started_at,
        (
            select max(settings.changed_at) from settings
            where
                settings.state in (premiums.state, 'ALL')
                and lower(ltrim(settings.class_code, '0')) = lower(ltrim(premiums.class_code, '0'))
        ) as set_at
    from result.pure_premiums as premiums
    inner join revisions using (run_id, state)
    where premiums.override_reason is not null
)

select
    uses.state,
    uses.class_code,
    min(uses.run_id) as first_run,
    greatest(arg_min(uses.through, uses.run_id), max(earlier.through)) as seen_through
from uses
left join revisions as earlier on uses.state = earlier.state and uses.set_at > earlier.started_at
where uses.set_at is null or uses.started_at >= uses.set_at
group by uses.state, uses.class_code
