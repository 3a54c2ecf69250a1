-- One row per run, for the command of the same name.
select
    runs.run_id,
    runs.name,
    runs.flow,
    runs.status,
    runs.method,
    runs.through,
    date_trunc('second', runs.started_at) as started_at,
    count(findings.run_id) as warnings,
    runs.failed_stage,
    coalesce(
        runs.run_id in (
            select loads.adopted_run_id from audit.loads as loads
            where loads.unloaded_at is null
        ),
        false
    ) as adopted,
    runs.started_by
from audit.runs as runs
left join audit.findings as findings on runs.run_id = findings.run_id and findings.severity = 'warning'
group by all
order by runs.run_id
