-- One row per state, inspected risk, class and cause (Whitney 1920, equations 4 to 6 and 12).
-- Inspections are of the whole plant, so a risk in several classes has the same exposures per employee in each.
with risks as (
    select
        plants.state,
        plants.risk_id,
        plants.class_code,
        plants.payroll,
        coalesce(plants.susceptibility, 1) as susceptibility,
        sum(plants.employees) over (partition by plants.state, plants.risk_id) as employees
    from merged_risks as plants
    semi join input_inspections as found on plants.state = found.state and plants.risk_id = found.risk_id
),

measured as (
    select
        risks.state,
        risks.risk_id,
        risks.class_code,
        risks.payroll,
        risks.susceptibility,
        shares.cause,
        shares.share,
        shares.treatment,
        coalesce(sum(
            coalesce(found.weight, 1) * found.danger_points * case shares.treatment
                when 'catastrophe' then if($catastrophe_susceptibility, risks.susceptibility, 1)
                else
                    coalesce(if($general, found.susceptibility, null), risks.susceptibility)
                    * found.exposed_per_point / risks.employees
            end
        ), 0) as inspected_hazard
    from risks
    inner join cause_shares as shares using (state, class_code)
    left join input_inspections as found
        on risks.state = found.state and risks.risk_id = found.risk_id and shares.cause = found.cause
    group by all
),

hazards as (
    select
        state,
        risk_id,
        class_code,
        cause,
        payroll,
        share,
        treatment as meant,
        treatment <> 'residue' and max(inspected_hazard) over (partition by state, class_code, cause) = 0 as unmeasured,
        case
            when unmeasured and treatment = 'catastrophe' and not $catastrophe_susceptibility then 1
            when unmeasured or treatment = 'residue' then susceptibility
            else inspected_hazard
        end as hazard
    from measured
)

select
    hazards.state,
    hazards.risk_id,
    hazards.class_code,
    hazards.cause,
    if(hazards.unmeasured, 'unmeasured', hazards.meant) as treatment,
    hazards.share,
    hazards.hazard,
    sum(hazards.payroll * hazards.hazard) over whole_class / sum(hazards.payroll) over whole_class as standard,
    hazards.share * hazards.hazard / standard as contribution,
    hazards.payroll / 100 * class_rates.class_pure_premium * contribution as expected_losses,
    hazards.payroll / 100 * class_rates.class_pure_premium * (contribution - hazards.share) as saving_at_standard
from hazards
inner join class_rates using (state, class_code)
window whole_class as (partition by hazards.state, hazards.class_code, hazards.cause)
