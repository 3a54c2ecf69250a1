-- One row per state, rate set, class, coverage and part: every column of the tested experience, and its
-- logarithmic deviation (Peters 1941, equation 1').
select
    tested.*, -- noqa: AM04
    if(tested.credibility >= $high_credibility, 'high', 'low') as band,
    adjustment.factor,
    case when tested.actual > 0 then log10(tested.actual / tested.expected * adjustment.factor) end as x,
    tested.actual <= 0 as zero_actual
from tested_experience as tested
inner join adjustment_factors as adjustment using (state, rate_set, industry_group, coverage, part)
