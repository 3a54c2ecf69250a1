-- One row per published state, class and part: its indication beside its national and underlying pure premiums.
select
    indications.state,
    indications.class_code,
    indications.part,
    indications.industry_group,
    indications.payroll,
    indications.losses,
    indications.claims,
    indications.indicated,
    nation.national,
    underlying.pure_premium as underlying
from indications
left join national_pure_premiums as nation using (state, class_code, part)
left join loaded_pure_premiums as underlying
    on
        indications.state = underlying.state
        and indications.class_code = underlying.class_code
        and indications.part = underlying.part
        and underlying.source = 'underlying'
where list_contains($states, indications.state)
order by indications.state, indications.class_code, indications.part
