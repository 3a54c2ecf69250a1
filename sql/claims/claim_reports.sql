-- A view, with one row per claim and report, under the class and the risk that the run gives it. `cost` is its
-- whole cost, and not below zero. The claims of one accident share an `occurrence`.
select
    listing.state,
    listing.policy_year,
    cells.class_code,
    cells.risk_id,
    listing.claim,
    listing.accident,
    listing.report,
    listing.next_report,
    listing.injury_type,
    listing.cause,
    listing.indemnity,
    listing.medical,
    listing.paid_indemnity,
    listing.paid_medical,
    listing.gross,
    listing.expense,
    listing.recoveries,
    listing.is_open,
    greatest(listing.indemnity + listing.medical, 0) as cost,
    coalesce('accident ' || listing.accident, 'claim ' || listing.claim) as occurrence
from listing
inner join input_claims as cells
    on
        listing.state = cells.state
        and listing.policy_year = cells.policy_year
        and listing.class_code = cells.loaded_class
        and listing.risk_id is not distinct from cells.loaded_risk
where not listing.is_left_out
