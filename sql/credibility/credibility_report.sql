-- One row per state, industry group, part and credibility band.
select
    state,
    industry_group,
    part,
    if(credibility >= $high_credibility, 'high', 'low') as band,
    count(*) as classes,
    sum(payroll) as payroll,
    sum(losses) as losses,
    max(standard) as standard,
    count(*) filter (where credibility = 1) as fully_credible,
    sum(payroll * credibility) / nullif(sum(payroll), 0) as mean_credibility
from pure_premiums
group by state, industry_group, part, band
