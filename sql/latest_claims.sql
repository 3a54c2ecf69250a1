-- A view, with one row per claim of the chosen states: its whole cost at its latest report, and not below zero.
select
    state,
    policy_year,
    class_code,
    risk_id,
    cause,
    greatest(indemnity + medical, 0) as cost,
    coalesce(
        'accident ' || nullif(regexp_replace(accident_id, '^0+([0-9]+)$', '\1'), '0'), 'claim ' || claim_id
    ) as accident
from input_claims
where list_contains($states, state)
qualify
    report = max(report) over (partition by state, policy_year, regexp_replace(claim_id, '^0+([0-9]+)$', '\1'))
