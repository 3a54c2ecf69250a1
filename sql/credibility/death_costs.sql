-- One row per state that has death or permanent total claims in the period: their average indemnity, on the common
-- level and without limits.
select
    experience.state,
    sum(experience.death_losses * factors.loaded_factor * factors.development * factors.trend)
    / sum(experience.death_claims) as average_cost
from claim_experience as experience
inner join year_factors as factors using (state, part, policy_year)
group by experience.state
having sum(experience.death_claims) > 0 and average_cost > 0
