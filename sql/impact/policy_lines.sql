-- A view of the input `policies`. A row that leaves a factor empty takes that of its policy's other rows, or else 1.
-- So it does with its limits, its waiver and its deductible.
with policy_factors as (
    select
        state,
        risk_id,
        company,
        min(modification) as modification,
        min(schedule_factor) as schedule_factor,
        min(limits) as limits,
        min(waiver) as waiver,
        min(deductible) as deductible,
        min(modification) < max(modification) as modifications_differ,
        (min(modification) < max(modification) and count(modification) < count(*))
        or (min(schedule_factor) < max(schedule_factor) and count(schedule_factor) < count(*)) as is_unclear,
        max(payroll) > 0 as has_exposure
    from input_policies
    group by state, risk_id, company
)

select
    policies.state,
    policies.risk_id,
    policies.company,
    policies.class_code,
    policies.payroll,
    whole.modifications_differ,
    whole.is_unclear,
    coalesce(policies.modification, whole.modification, 1) as modification,
    coalesce(policies.schedule_factor, whole.schedule_factor, 1) as schedule_factor,
    coalesce(policies.limits, whole.limits) as limits,
    coalesce(policies.waiver, whole.waiver) as waiver,
    coalesce(policies.deductible, whole.deductible) as deductible
from input_policies as policies
inner join policy_factors as whole
    on
        policies.state = whole.state
        and policies.risk_id = whole.risk_id
        and policies.company is not distinct from whole.company
where policies.payroll > 0 or not whole.has_exposure
