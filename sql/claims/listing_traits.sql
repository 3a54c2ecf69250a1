-- One row per state: what its rows have and lack. `revalued` counts the claims that have several rows, and `fallen`
-- those of them whose last amount is below their highest.
select
    state,
    count(*) filter (where is_left_out and valuation_date is null) as numbered_left_out,
    count(*) filter (where not is_left_out) as claim_rows,
    count(*) filter (where not is_left_out and not has_split) as unsplit,
    count(*) filter (where not is_left_out and paid_indemnity is null) as without_paid,
    count(*) filter (where not is_left_out and has_paid_split is not true) as paid_unsplit,
    count(*) filter (where not is_left_out and injury_type is null and indemnity <> 0) as untyped,
    count(*) filter (where not is_left_out and is_by_accident) as by_accident,
    count(distinct claim) filter (where is_from_other_year) as movers,
    count(accident_month) filter (where has_own_year and is_last and not is_left_out) as dated_accidents,
    count(*) filter (where has_own_year and is_last and not is_left_out and accident_month < 0) as early_accidents,
    count(*) filter (where has_own_year and is_last and not is_left_out and accident_month >= 12) as late_accidents,
    count(valuation_date) > 0 as is_dated,
    month(min(accident_date) filter (where not has_own_year and is_by_accident)) as opening_month,
    count(accident_month) filter (where (has_own_year or not is_by_accident) and is_last) as placed_accidents,
    quantile_disc(accident_month, 0.02) filter (where (has_own_year or not is_by_accident) and is_last) as first_month,
    quantile_disc(accident_month, 0.98) filter (where (has_own_year or not is_by_accident) and is_last) as last_month,
    count(*) filter (where is_last and is_unlike_at_first) as unlike,
    count(expense) > 0 as has_expenses,
    count(recoveries) > 0 as has_recoveries,
    count(*) filter (where is_last and not is_new) as revalued,
    count(*) filter (where is_last and not is_new and loaded < peak) as fallen,
    count(*) filter (where is_last and not is_new and loaded > 0 and loaded = peak) as at_peak,
    fsum(if(is_last and not is_new, loaded, 0)) as last_amounts,
    fsum(if(is_last and not is_new, peak, 0)) as peak_amounts
from listing
group by state
order by state
