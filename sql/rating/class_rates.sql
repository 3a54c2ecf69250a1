-- One row per state and class of the revision that risks are rated from. A merged class has its new one's rate.
select
    classes.state,
    classes.class_code,
    rates.source_run_id as revision_run_id,
    rates.selected as class_pure_premium,
    rates.rate as class_rate
from stored_class_list as classes
inner join stored_rates as rates on classes.state = rates.state and classes.rated_as = rates.class_code
