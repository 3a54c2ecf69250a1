-- One row per run that succeeded: the hashes of its settings and of its record, as these now stand.
-- Published hashes rest on this file, so a change to its columns needs a migration that renews them.
with lines as (
    select
        run_id,
        [
            'run', name, flow, method, through::varchar, epoch_us(started_at)::varchar, epoch_us(finished_at)::varchar,
            plan, snapshots, versions, prefect_flow_run_id, failed_stage, error
        ] || list_filter([started_by], lambda cell: cell is not null) as cells
    from audit.runs
    union all
    select
        run_id,
        [
            'stage', position::varchar, stage, input_tables, output_table, rows_in::varchar, rows_out::varchar,
            totals_in, totals_out, checks, content_hash, epoch_us(started_at)::varchar, printf('%.17g', seconds)
        ] as cells
    from audit.stages
    union all
    select
        run_id,
        [
            'finding', position::varchar, stage, severity, code, state, part, classes, message,
            printf('%.17g', money), accepted
        ] || list_filter([policy_years, answers], lambda cell: cell is not null) as cells
    from audit.findings
    union all
    select
        run_id,
        ['publication', output_table, state] as cells
    from audit.publications
),

hashed as (
    select
        run_id,
        array_to_string(list_transform(cells, lambda cell: coalesce(sha256(cell), '-')), '') as digests
    from lines
    where list_contains($run_ids, run_id)
)

select
    runs.run_id,
    sha256(runs.settings) as settings_hash,
    sha256(string_agg(hashed.digests, ' ' order by hashed.digests)) as record_hash
from audit.runs as runs
inner join hashed on runs.run_id = hashed.run_id
group by runs.run_id, runs.settings
