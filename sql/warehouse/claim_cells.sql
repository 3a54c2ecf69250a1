-- What Python sees of the listing: one row per state, class, policy year and risk. A run may respell or merge
-- class_code and risk_id here, and the claims follow, through the codes as they were loaded.
select
    state,
    class_code,
    policy_year,
    risk_id,
    class_code as loaded_class,
    risk_id as loaded_risk,
    count(*) as claim_rows,
    fsum(indemnity) as indemnity,
    fsum(medical) as medical
from listing
where not is_left_out
group by state, class_code, policy_year, risk_id
order by state, class_code, policy_year, risk_id
