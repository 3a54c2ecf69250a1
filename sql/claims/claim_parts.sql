-- A view of full_reports, with the part that each one's indemnity belongs to. Indemnity on a medical-only claim is
-- non-serious, so that no money is lost.
select
    claims.state,
    claims.policy_year,
    claims.class_code,
    claims.claim,
    claims.accident,
    claims.report,
    claims.next_report,
    claims.indemnity,
    claims.medical,
    types.treated_as,
    types.death_or_permanent_total,
    case
        when types.treated_as = 'medical' then if(claims.indemnity = 0, null, 'non_serious')
        when types.treated_as = 'partial' then if(claims.indemnity > $serious_above, 'serious', 'non_serious')
        else types.treated_as
    end as indemnity_part
from full_reports as claims
inner join injury_types as types on claims.state = types.state and claims.injury_type = types.injury_type
where not claims.is_set_aside
