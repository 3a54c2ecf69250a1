-- One row per state, loaded class, part, policy year and coverage.
-- Experience goes to the class that it is rated as, and takes that class's industry group.
select
    experience.state,
    own.rated_as as class_code,
    experience.part,
    rated.industry_group,
    experience.payroll,
    experience.losses,
    experience.claims,
    experience.policy_year,
    experience.coverage,
    experience.class_code as loaded_class,
    own.excluded or rated.excluded as excluded,
    built.excess_losses,
    rated.exposure_base
from experience_by_part as experience
inner join class_list as own using (state, class_code)
inner join class_list as rated on own.state = rated.state and own.rated_as = rated.class_code
left join claim_experience as built
    on
        experience.state = built.state
        and experience.class_code = built.class_code
        and experience.part = built.part
        and experience.policy_year = built.policy_year
