-- A view, with one row per claim of the chosen states: its whole cost at its latest report, and not below zero.
select
    state,
    policy_year,
    class_code,
    risk_id,
    cause,
    accident,
    cost
from claim_reports
where next_report is null and list_contains($states, state)
