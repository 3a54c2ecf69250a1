-- A run's claims, in the order of their key. `claim` and `accident` are the ids as they are compared, and `origin` is
-- the row of input.claims.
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
    lead(report::bigint) over (partition by state, policy_year, claim order by report) as next_report
from claims
order by state, policy_year, claim_id, report
