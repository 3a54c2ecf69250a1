-- A run's claims, in the order of their key. `claim` and `accident` are the ids as they are compared, and `origin` is
-- the row of input.claims. A claim has moved at a report if it is new, or its amounts have changed.
select
    state,
    class_code,
    policy_year::bigint as policy_year,
    claim_id,
    report::bigint as report,
    injury_type,
    indemnity,
    medical,
    accident_id,
    risk_id,
    cause,
    rowid as origin,
    code_identity(claim_id) as claim,
    nullif(code_identity(accident_id), '0') as accident,
    lead(report::bigint) over its_reports as next_report,
    lag(report) over its_reports is null as is_new,
    is_new or lag(indemnity) over its_reports <> indemnity or lag(medical) over its_reports <> medical as has_moved
from claims
window its_reports as (partition by state, policy_year, code_identity(claim_id) order by report)
order by state, policy_year, claim_id, report
