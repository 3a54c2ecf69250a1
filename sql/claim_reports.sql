-- A view, with one row per claim and report: the part that its indemnity belongs to, and the claim's next report.
-- Indemnity on a medical-only claim is non-serious, so that no money is lost.
select
    claims.state,
    claims.policy_year,
    claims.class_code,
    claims.report,
    claims.indemnity,
    claims.medical,
    nullif(regexp_replace(claims.accident_id, '^0+([0-9]+)$', '\1'), '0') as accident_id,
    types.treated_as,
    types.death_or_permanent_total,
    regexp_replace(claims.claim_id, '^0+([0-9]+)$', '\1') as claim_id,
    case
        when types.treated_as = 'medical' then if(claims.indemnity = 0, null, 'non_serious')
        when types.treated_as = 'partial' then if(claims.indemnity > $serious_above, 'serious', 'non_serious')
        else types.treated_as
    end as indemnity_part,
    lead(claims.report) over (
        partition by claims.state, claims.policy_year, regexp_replace(claims.claim_id, '^0+([0-9]+)$', '\1')
        order by claims.report
    ) as next_report
from input_claims as claims
inner join injury_types as types on claims.state = types.state and claims.injury_type = types.injury_type
