-- A view of full_reports, with the amounts that are rated and the part that each one's indemnity belongs to. Indemnity
-- on a medical-only claim is non-serious, so that no money is lost. Under the one part `total`, all is `indemnity`.
with amounts as (
    select
        claims.* exclude (indemnity, medical), -- noqa: AM04,RF02
        basis.parts,
        claims.indemnity + claims.medical as incurred,
        if(basis.amounts = 'paid', claims.paid_indemnity, claims.indemnity) as its_indemnity,
        if(basis.amounts = 'paid', claims.paid_medical, claims.medical) as its_medical
    from full_reports as claims
    inner join claim_basis as basis using (state)
    anti join unexposed using (state, class_code, policy_year)
    where not claims.is_set_aside
)

select
    amounts.* exclude (its_indemnity, its_medical), -- noqa: AM04,RF02
    if(amounts.parts = 'total', amounts.its_indemnity + amounts.its_medical, amounts.its_indemnity) as indemnity,
    if(amounts.parts = 'total', 0, amounts.its_medical) as medical,
    types.treated_as,
    coalesce(types.death_or_permanent_total, false) as death_or_permanent_total,
    case
        when amounts.parts = 'total' then if(indemnity = 0, null, 'total')
        when amounts.parts = 'indemnity, medical' then if(indemnity = 0, null, 'indemnity')
        when types.treated_as in ('serious', 'non_serious') then types.treated_as
        when types.treated_as in ('partial', 'lost_time') then if(indemnity > $serious_above, 'serious', 'non_serious')
        else if(indemnity = 0, null, 'non_serious')
    end as indemnity_part
from amounts
left join injury_types as types using (state, injury_type)
